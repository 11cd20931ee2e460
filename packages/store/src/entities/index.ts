export { checkEntity, MAX_ENTITY_SIZE, MAX_ID_BYTES } from "./check-entity.ts";
export { digestRows, selectDigest } from "./digest-rows.ts";
export type { Entity, EntitySource, EntityVersion } from "./entity.ts";
export { CHANGE_BLOCK, CHANGE_IS_DELETION, changeTable, selectEndOfChanges } from "./entity-changes.ts";
export { EntityViolation } from "./entity-rules.ts";
export { type EntityQuery, findEntities, loadEntities, scanEntityIds } from "./read-entities.ts";
export { writeEntities } from "./write-entities.ts";
