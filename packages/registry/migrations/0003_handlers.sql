CREATE TABLE "forc_index"."contract_reads" (
	"chain" integer NOT NULL,
	"call_hash" "bytea" NOT NULL,
	"data" "bytea",
	"failure" text,
	CONSTRAINT "contract_reads_chain_call_hash_pk" PRIMARY KEY("chain","call_hash")
);
--> statement-breakpoint
CREATE TABLE "forc_index"."factory_children" (
	"deployment" integer NOT NULL,
	"contract_id" "bytea" NOT NULL,
	"name" text NOT NULL,
	"start_block" integer NOT NULL,
	CONSTRAINT "factory_children_deployment_contract_id_pk" PRIMARY KEY("deployment","contract_id")
);
--> statement-breakpoint
ALTER TABLE "forc_index"."deployments" ADD COLUMN "handler_writes" integer DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "forc_index"."deployments" ADD COLUMN "largest_entities" jsonb DEFAULT '{}'::jsonb NOT NULL;--> statement-breakpoint
ALTER TABLE "forc_index"."contract_reads" ADD CONSTRAINT "contract_reads_chain_chains_id_fk" FOREIGN KEY ("chain") REFERENCES "forc_index"."chains"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "forc_index"."factory_children" ADD CONSTRAINT "factory_children_deployment_deployments_id_fk" FOREIGN KEY ("deployment") REFERENCES "forc_index"."deployments"("id") ON DELETE cascade ON UPDATE no action;