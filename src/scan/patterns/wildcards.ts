/** Matches wildcards without backtracking: the time is at most the product of the two lengths. */

export type Token =
  | { readonly type: "literal"; readonly character: string }
  | { readonly type: "class"; readonly accepts: (character: string) => boolean }
  /** Matches any text without a slash. */
  | { readonly type: "star" }
  | { readonly type: "anything" }
  /** Matches the empty text, or any text that ends in a slash. */
  | { readonly type: "directories" };

/** Takes the positions that the tokens so far can reach, and returns those after one more token. */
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

/** Returns an array with a 1 at index n if the tokens match the subject's first n characters. */
export function matchingLengths(tokens: readonly Token[], subject: ArrayLike<string>): Uint8Array {
  let reached: Uint8Array = new Uint8Array(subject.length + 1).fill(1, 0, 1);
  for (const token of tokens) {
    reached = advance(token, subject, reached);
    if (!reached.includes(1)) break;
  }
  return reached;
}
