import { customType, pgSchema, timestamp } from "drizzle-orm/pg-core";

export const serviceSchema = pgSchema("forc_index");
export const bytea = customType<{ data: Buffer }>({ dataType: (): string => "bytea" });
export const moment = (name: string) => timestamp(name, { withTimezone: true });
