/**
 * A set of the bits of `Change`. The result of `|` or `&` is one, but the compiler refuses a set of
 * another kind, such as `ScanOptions`.
 */
export type ChangeSet = number & { readonly bitsOf?: "Change" };
