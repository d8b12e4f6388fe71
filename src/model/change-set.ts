/**
 * A set of `Change` bits. The result of `|` or `&` is accepted as one, but the compiler rejects
 * other bit sets, such as `ScanOptions`.
 */
export type ChangeSet = number & { readonly bitsOf?: "Change" };
