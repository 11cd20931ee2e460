export { checkEntity, MAX_ENTITY_SIZE, MAX_ID_BYTES } from "./check-entity.ts";
export { digestRows, selectDigest } from "./digest-rows.ts";
export type { Entity, EntitySource, EntityVersion } from "./entity.ts";
export { EntityViolation } from "./entity-rules.ts";
export { type EntityQuery, findEntities, loadEntities, scanEntityIds } from "./read-entities.ts";
export { writeEntities } from "./write-entities.ts";
