CREATE TABLE "forc_index"."idle_cursors" (
	"chain" integer PRIMARY KEY NOT NULL,
	"next_block" integer DEFAULT 0 NOT NULL,
	"version" bigint DEFAULT 0 NOT NULL
);
--> statement-breakpoint
CREATE TABLE "forc_index"."quiet_cursors" (
	"deployment" integer PRIMARY KEY NOT NULL,
	"chain" integer NOT NULL,
	"next_block" integer NOT NULL,
	"idle" boolean NOT NULL
);
--> statement-breakpoint
ALTER TABLE "forc_index"."deployments" ADD COLUMN "index_version" integer DEFAULT 1 NOT NULL;--> statement-breakpoint
ALTER TABLE "forc_index"."deployments" ADD COLUMN "search_index" jsonb;--> statement-breakpoint
ALTER TABLE "forc_index"."deployments" ADD COLUMN "job_problem" text;--> statement-breakpoint
ALTER TABLE "forc_index"."deployments" ADD COLUMN "frees_storage" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "forc_index"."deployments" ADD COLUMN "at_tip_at" timestamp with time zone;--> statement-breakpoint
ALTER TABLE "forc_index"."deployments" ADD COLUMN "paused_until" timestamp with time zone;--> statement-breakpoint
ALTER TABLE "forc_index"."idle_cursors" ADD CONSTRAINT "idle_cursors_chain_chains_id_fk" FOREIGN KEY ("chain") REFERENCES "forc_index"."chains"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "forc_index"."quiet_cursors" ADD CONSTRAINT "quiet_cursors_deployment_deployments_id_fk" FOREIGN KEY ("deployment") REFERENCES "forc_index"."deployments"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "deployment_contracts_contract" ON "forc_index"."deployment_contracts" USING btree ("contract_id");--> statement-breakpoint
INSERT INTO "forc_index"."deployment_usage" ("deployment", "ran_at") SELECT "id", "requested_at" FROM "forc_index"."deployments" ON CONFLICT DO NOTHING;
