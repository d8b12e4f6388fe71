import * as fs from "node:fs";
import t from "tap";
import {
  assertTree,
  check,
  damaged,
  damages,
  encoded,
  isAccepted,
  waa,
} from "../../fixtures/damaged-lists.js";
import { originalCopy, waaFolder } from "../../fixtures/original.js";
import { link } from "../../fixtures/tree.js";

const { decodeState, emptyState } = waa;

t.test("a damaged list of FSVS 1.2 is refused or converts to a valid one", async (t) => {
  const { old } = originalCopy(t, { "a/b/c": "c", "a/d": "d", e: link("a"), "f g": "" });
  const list = fs.readFileSync(`${old.box.path}/${waaFolder(old)}/dir`);
  const convert = (data) => {
    const records = waa.parseOriginalList(data, "list", 0n);
    const edits = new Map(Array.from(records, ([path, { entry }]) => [path, entry]));
    const state = { ...emptyState(), entries: emptyState().entries.with(edits) };
    return encoded(state);
  };
  t.equal(decodeState(convert(list), "list").entries.size, 7);
  check(t, 4000, damages, (damage) => {
    let converted;
    if (isAccepted(() => (converted = convert(damaged(list, damage)))))
      assertTree(decodeState(converted, "list").entries.walk());
  });
  const prefixes = Array.from(list, (_, length) => list.subarray(0, length));
  t.notOk(prefixes.some((data) => isAccepted(() => convert(data))));
});
