/** How many types may lie inside one another. */
export const MAX_TYPE_DEPTH = 32;
/** How large an ABI may be: its JSON values, and its types with every field of every use written out. */
export const MAX_ABI_SIZE = 200_000;
/** The longest `[T; n]` and `str[n]`. */
export const MAX_ARRAY_LENGTH = 1_048_576;
/** The longest name of a field, variant or function, and the longest path of a type. */
export const MAX_NAME_LENGTH = 512;
/** How many values that take no bytes one decoded value may hold, beyond one for each byte of its data. */
export const MAX_EMPTY_VALUES = 4_096;
/** Where a variant's `#[error]` text is cut short. */
export const MAX_ERROR_MESSAGE_LENGTH = 1_000;
