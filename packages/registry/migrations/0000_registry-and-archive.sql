CREATE SCHEMA "forc_index";
--> statement-breakpoint
CREATE TABLE "forc_index"."archive_chunks" (
	"chain" integer NOT NULL,
	"contract_id" "bytea" NOT NULL,
	"segment_end" integer NOT NULL,
	"first_block" integer NOT NULL,
	"size" integer NOT NULL,
	"data" "bytea" NOT NULL,
	CONSTRAINT "archive_chunks_chain_contract_id_segment_end_pk" PRIMARY KEY("chain","contract_id","segment_end")
);
--> statement-breakpoint
CREATE TABLE "forc_index"."archive_ranges" (
	"chain" integer NOT NULL,
	"from_block" integer NOT NULL,
	"to_block" integer NOT NULL,
	CONSTRAINT "archive_ranges_chain_to_block_pk" PRIMARY KEY("chain","to_block")
);
--> statement-breakpoint
CREATE TABLE "forc_index"."archive_segments" (
	"chain" integer NOT NULL,
	"from_block" integer NOT NULL,
	"to_block" integer NOT NULL,
	"size" integer NOT NULL,
	"headers" "bytea" NOT NULL,
	CONSTRAINT "archive_segments_chain_to_block_pk" PRIMARY KEY("chain","to_block")
);
--> statement-breakpoint
CREATE TABLE "forc_index"."chains" (
	"id" serial PRIMARY KEY NOT NULL,
	"network" text NOT NULL,
	"fuel_chain_id" text NOT NULL,
	"first_block_id" text,
	"head_height" integer NOT NULL,
	"head_id" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "forc_index"."deployment_contracts" (
	"deployment" integer NOT NULL,
	"contract_id" "bytea" NOT NULL,
	CONSTRAINT "deployment_contracts_deployment_contract_id_pk" PRIMARY KEY("deployment","contract_id")
);
--> statement-breakpoint
CREATE TABLE "forc_index"."deployments" (
	"id" serial PRIMARY KEY NOT NULL,
	"namespace" text NOT NULL,
	"identifier" text NOT NULL,
	"role" text NOT NULL,
	"state" text DEFAULT 'running' NOT NULL,
	"problem" text,
	"bundle" text NOT NULL,
	"digest" text NOT NULL,
	"layout_version" integer NOT NULL,
	"revision" integer DEFAULT 0 NOT NULL,
	"built_revision" integer,
	"network" text NOT NULL,
	"chain" integer,
	"start_block" integer NOT NULL,
	"end_block" integer,
	"next_block" integer NOT NULL,
	"reads_every_block" boolean NOT NULL,
	"row_counts" jsonb DEFAULT '{}'::jsonb NOT NULL,
	"target_height" integer,
	"requested_at" timestamp with time zone DEFAULT now() NOT NULL,
	"turn_at" timestamp with time zone DEFAULT now() NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"retired_at" timestamp with time zone
);
--> statement-breakpoint
CREATE TABLE "forc_index"."log_lines" (
	"id" bigserial PRIMARY KEY NOT NULL,
	"deployment" integer NOT NULL,
	"time" timestamp with time zone DEFAULT now() NOT NULL,
	"level" text NOT NULL,
	"block_height" integer,
	"message" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "forc_index"."networks" (
	"name" text PRIMARY KEY NOT NULL,
	"position" integer NOT NULL,
	"origins" text[] NOT NULL,
	"chain" integer,
	"problem" text,
	"fetch_problem" text,
	"seen_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
ALTER TABLE "forc_index"."archive_ranges" ADD CONSTRAINT "archive_ranges_chain_chains_id_fk" FOREIGN KEY ("chain") REFERENCES "forc_index"."chains"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "forc_index"."chains" ADD CONSTRAINT "chains_network_networks_name_fk" FOREIGN KEY ("network") REFERENCES "forc_index"."networks"("name") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "forc_index"."deployment_contracts" ADD CONSTRAINT "deployment_contracts_deployment_deployments_id_fk" FOREIGN KEY ("deployment") REFERENCES "forc_index"."deployments"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "forc_index"."deployments" ADD CONSTRAINT "deployments_network_networks_name_fk" FOREIGN KEY ("network") REFERENCES "forc_index"."networks"("name") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "forc_index"."deployments" ADD CONSTRAINT "deployments_chain_chains_id_fk" FOREIGN KEY ("chain") REFERENCES "forc_index"."chains"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "forc_index"."log_lines" ADD CONSTRAINT "log_lines_deployment_deployments_id_fk" FOREIGN KEY ("deployment") REFERENCES "forc_index"."deployments"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "archive_chunks_segment" ON "forc_index"."archive_chunks" USING btree ("chain","segment_end");--> statement-breakpoint
CREATE UNIQUE INDEX "deployments_role" ON "forc_index"."deployments" USING btree ("namespace","identifier","role") WHERE role <> 'retired';--> statement-breakpoint
CREATE INDEX "log_lines_deployment" ON "forc_index"."log_lines" USING btree ("deployment","id");