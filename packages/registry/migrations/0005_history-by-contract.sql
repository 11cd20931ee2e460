CREATE TABLE "forc_index"."archive_contract_chunks" (
	"chain" integer NOT NULL,
	"contract_id" "bytea" NOT NULL,
	"last_block" integer NOT NULL,
	"first_block" integer NOT NULL,
	"size" integer NOT NULL,
	"data" "bytea" NOT NULL,
	CONSTRAINT "archive_contract_chunks_chain_contract_id_last_block_pk" PRIMARY KEY("chain","contract_id","last_block")
);
--> statement-breakpoint
CREATE TABLE "forc_index"."archive_contract_ranges" (
	"chain" integer NOT NULL,
	"contract_id" "bytea" NOT NULL,
	"from_block" integer NOT NULL,
	"to_block" integer NOT NULL,
	CONSTRAINT "archive_contract_ranges_chain_contract_id_to_block_pk" PRIMARY KEY("chain","contract_id","to_block")
);
--> statement-breakpoint
ALTER TABLE "forc_index"."archive_contract_ranges" ADD CONSTRAINT "archive_contract_ranges_chain_chains_id_fk" FOREIGN KEY ("chain") REFERENCES "forc_index"."chains"("id") ON DELETE no action ON UPDATE no action;