CREATE TABLE "forc_index"."contract_checks" (
	"deployment" integer PRIMARY KEY NOT NULL,
	"missing" text[] NOT NULL,
	"checked_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
ALTER TABLE "forc_index"."contract_checks" ADD CONSTRAINT "contract_checks_deployment_deployments_id_fk" FOREIGN KEY ("deployment") REFERENCES "forc_index"."deployments"("id") ON DELETE cascade ON UPDATE no action;