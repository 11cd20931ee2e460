CREATE TABLE "forc_index"."accounts" (
	"address" text PRIMARY KEY NOT NULL,
	"suspended" boolean DEFAULT false NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "forc_index"."challenges" (
	"nonce" text PRIMARY KEY NOT NULL,
	"address" text NOT NULL,
	"service" text NOT NULL,
	"expires_at" timestamp with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "forc_index"."members" (
	"namespace" text NOT NULL,
	"address" text NOT NULL,
	"role" text NOT NULL,
	CONSTRAINT "members_namespace_address_pk" PRIMARY KEY("namespace","address")
);
--> statement-breakpoint
CREATE TABLE "forc_index"."namespaces" (
	"name" text PRIMARY KEY NOT NULL,
	"quota_overrides" jsonb DEFAULT '{}'::jsonb NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "forc_index"."tokens" (
	"id" serial PRIMARY KEY NOT NULL,
	"hash" "bytea" NOT NULL,
	"address" text,
	"name" text NOT NULL,
	"kind" text NOT NULL,
	"namespace" text,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"expires_at" timestamp with time zone,
	"last_used_at" timestamp with time zone,
	CONSTRAINT "tokens_hash_unique" UNIQUE("hash")
);
--> statement-breakpoint
CREATE TABLE "forc_index"."queue_pulses" (
	"lane" text PRIMARY KEY NOT NULL,
	"seen_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "forc_index"."deployment_usage" (
	"deployment" integer PRIMARY KEY NOT NULL,
	"storage_bytes" bigint DEFAULT 0 NOT NULL,
	"measured_state" text,
	"measured_at" timestamp with time zone,
	"counted_handler_ms" bigint DEFAULT 0 NOT NULL,
	"ran_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "forc_index"."namespace_usage" (
	"namespace" text PRIMARY KEY NOT NULL,
	"handler_day" date,
	"handler_ms" bigint DEFAULT 0 NOT NULL,
	"query_minute" timestamp with time zone,
	"queries" bigint DEFAULT 0 NOT NULL,
	"queries_before" bigint DEFAULT 0 NOT NULL,
	"throttled_at" timestamp with time zone
);
--> statement-breakpoint
ALTER TABLE "forc_index"."chains" ADD COLUMN "served_at" timestamp with time zone DEFAULT now() NOT NULL;--> statement-breakpoint
ALTER TABLE "forc_index"."members" ADD CONSTRAINT "members_namespace_namespaces_name_fk" FOREIGN KEY ("namespace") REFERENCES "forc_index"."namespaces"("name") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "forc_index"."members" ADD CONSTRAINT "members_address_accounts_address_fk" FOREIGN KEY ("address") REFERENCES "forc_index"."accounts"("address") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "forc_index"."tokens" ADD CONSTRAINT "tokens_address_accounts_address_fk" FOREIGN KEY ("address") REFERENCES "forc_index"."accounts"("address") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "forc_index"."tokens" ADD CONSTRAINT "tokens_namespace_namespaces_name_fk" FOREIGN KEY ("namespace") REFERENCES "forc_index"."namespaces"("name") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "forc_index"."deployment_usage" ADD CONSTRAINT "deployment_usage_deployment_deployments_id_fk" FOREIGN KEY ("deployment") REFERENCES "forc_index"."deployments"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "forc_index"."namespace_usage" ADD CONSTRAINT "namespace_usage_namespace_namespaces_name_fk" FOREIGN KEY ("namespace") REFERENCES "forc_index"."namespaces"("name") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "challenges_expiry" ON "forc_index"."challenges" USING btree ("expires_at");--> statement-breakpoint
CREATE INDEX "members_address" ON "forc_index"."members" USING btree ("address");--> statement-breakpoint
CREATE INDEX "tokens_address" ON "forc_index"."tokens" USING btree ("address");