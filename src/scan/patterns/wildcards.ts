/** Matches wildcards without backtracking: the time is at most the product of the two lengths. */

export type Token =
  | { readonly type: "literal"; readonly character: string }
  | { readonly type: "class"; readonly accepts: (character: string) => boolean }
  /** Any text without a slash. */
  | { readonly type: "star" }
  | { readonly type: "anything" }
  /** Nothing, or any text that ends in a slash. */
  | { readonly type: "directories" };

/** Given the places in the subject that the tokens so far can reach, finds those after one more. */
function advance(token: Token, subject: ArrayLike<string>, from: Uint8Array): Uint8Array {
  const to = new Uint8Array(from.length);
  let open = false;
  for (let at = 0; at < from.length; at++) {
    const character = subject[at - 1] ?? "";
    if (token.type === "literal" || token.type === "class") {
      if (from[at - 1] !== 1) continue;
      to[at] = Number(
        token.type === "literal" ? character === token.character : token.accepts(character),
      );
      continue;
    }
    if (token.type === "star" && character === "/") open = false;
    to[at] = Number(
      from[at] === 1 || (open && (token.type !== "directories" || character === "/")),
    );
    open ||= from[at] === 1;
  }
  return to;
}

/** Has a 1 at each length for which the tokens match that much of the subject's start. */
export function matchingLengths(tokens: readonly Token[], subject: ArrayLike<string>): Uint8Array {
  let reached: Uint8Array = new Uint8Array(subject.length + 1).fill(1, 0, 1);
  for (const token of tokens) {
    reached = advance(token, subject, reached);
    if (!reached.includes(1)) break;
  }
  return reached;
}
