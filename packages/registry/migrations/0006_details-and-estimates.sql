CREATE TABLE "forc_index"."sync_estimates" (
	"deployment" integer PRIMARY KEY NOT NULL,
	"network" text NOT NULL,
	"source" text,
	"seconds_left" real,
	"made_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "forc_index"."archive_details" (
	"chain" integer NOT NULL,
	"height" integer NOT NULL,
	"place" integer NOT NULL,
	"data" "bytea" NOT NULL,
	CONSTRAINT "archive_details_chain_height_place_pk" PRIMARY KEY("chain","height","place")
);
--> statement-breakpoint
ALTER TABLE "forc_index"."networks" ADD COLUMN "sources" jsonb;