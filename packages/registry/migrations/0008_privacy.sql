ALTER TABLE "forc_index"."tokens" ADD COLUMN "scope" text DEFAULT 'all' NOT NULL;--> statement-breakpoint
ALTER TABLE "forc_index"."deployments" ADD COLUMN "is_private" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "forc_index"."deployments" ADD COLUMN "is_large" boolean;