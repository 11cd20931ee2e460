CREATE TABLE "forc_index"."worker_processes" (
	"name" text PRIMARY KEY NOT NULL,
	"started_at" timestamp with time zone DEFAULT now() NOT NULL,
	"seen_at" timestamp with time zone DEFAULT now() NOT NULL,
	"memory_bytes" bigint NOT NULL
);
--> statement-breakpoint
CREATE TABLE "forc_index"."query_traffic" (
	"namespace" text NOT NULL,
	"hour" timestamp with time zone NOT NULL,
	"queries" bigint DEFAULT 0 NOT NULL,
	"errors" bigint DEFAULT 0 NOT NULL,
	CONSTRAINT "query_traffic_namespace_hour_pk" PRIMARY KEY("namespace","hour")
);
--> statement-breakpoint
ALTER TABLE "forc_index"."namespace_usage" DROP CONSTRAINT "namespace_usage_namespace_namespaces_name_fk";
--> statement-breakpoint
ALTER TABLE "forc_index"."namespaces" ADD COLUMN "created_by" text;--> statement-breakpoint
ALTER TABLE "forc_index"."deployments" ADD COLUMN "table_count" integer DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "forc_index"."deployments" ADD COLUMN "placement" text;--> statement-breakpoint
ALTER TABLE "forc_index"."deployment_usage" ADD COLUMN "contracts" bigint DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "forc_index"."namespace_usage" ADD COLUMN "kept_overrides" jsonb DEFAULT '{}'::jsonb NOT NULL;--> statement-breakpoint
ALTER TABLE "forc_index"."namespace_usage" ADD COLUMN "fetch_day" date;--> statement-breakpoint
ALTER TABLE "forc_index"."namespace_usage" ADD COLUMN "history_bytes" bigint DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "forc_index"."namespace_usage" ADD COLUMN "contract_reads" bigint DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "forc_index"."query_traffic" ADD CONSTRAINT "query_traffic_namespace_namespaces_name_fk" FOREIGN KEY ("namespace") REFERENCES "forc_index"."namespaces"("name") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "forc_index"."namespaces" ADD CONSTRAINT "namespaces_created_by_accounts_address_fk" FOREIGN KEY ("created_by") REFERENCES "forc_index"."accounts"("address") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
-- Who made a namespace was not recorded, so it is taken to be the owner whose account is oldest.
UPDATE "forc_index"."namespaces" SET "created_by" = (
	SELECT "address" FROM "forc_index"."members" JOIN "forc_index"."accounts" USING ("address")
	WHERE "namespace" = "name" AND "role" = 'owner' ORDER BY "accounts"."created_at", "address" LIMIT 1);--> statement-breakpoint
UPDATE "forc_index"."deployments" SET "table_count" = "counted"."count" FROM (
	SELECT nspname, count(*) FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace WHERE relkind = 'r' GROUP BY 1) "counted"
WHERE nspname = 'forc_index_' || "id";--> statement-breakpoint
UPDATE "forc_index"."deployment_usage" SET "measured_state" = NULL;
