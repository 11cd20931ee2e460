/** Postgres's limit on a table's columns. */
export const MAX_COLUMNS = 1_600;
/** A row must fit an 8 kB page, and a value can take 24 bytes of it even when Postgres moves the rest elsewhere. */
export const MAX_VALUES_PER_ROW = 300;
export const MAX_TABLES = 500;
/** In all of an indexer's tables together. */
export const MAX_MODEL_COLUMNS = 20_000;
/** In all of an indexer's tables together, the default ones included. */
export const MAX_MODEL_INDEXES = 2_000;
/** How deep types may nest once the layouts of several ABIs are merged. */
export const MAX_MERGED_DEPTH = 64;
/** A longer name, as type arguments can make it, is cut and ends in a hash. */
export const MAX_GRAPHQL_NAME = 200;
/** Of the entities' SDL, in UTF-8. */
export const MAX_ENTITIES_BYTES = 256 * 1024;
/** Types, enums and unions in it. */
export const MAX_ENTITY_TYPES = 400;
/** Of a name in it. */
export const MAX_ENTITY_NAME = 128;
/** How deep virtual types and lists may nest. */
export const MAX_ENTITY_DEPTH = 16;
/** The fields of one entity, with its virtual types written out, inside lists too. */
export const MAX_ENTITY_PARTS = 2_000;

/** Tables keep heights as 32-bit signed integers, and a cursor stands one past the last. */
export const MAX_HEIGHT = 2 ** 31 - 2;
