/** How many types may lie inside one another. */
export const MAX_TYPE_DEPTH = 32;
/** How many types an ABI's logs, messages and functions may hold in all, counting every field of every use. */
export const MAX_EXPANDED_TYPES = 200_000;
/** The longest `[T; n]` and `str[n]`. */
export const MAX_ARRAY_LENGTH = 1_048_576;
/** The longest name of a field, variant or function, and the longest path of a type. */
export const MAX_NAME_LENGTH = 512;
/** How many values that take no bytes one decoded value may hold, beyond one for each byte of its data. */
export const MAX_EMPTY_VALUES = 4_096;
