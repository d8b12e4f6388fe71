import fc from "fast-check";
import t from "tap";
import {
  assertTree,
  check,
  damaged,
  damages,
  encoded,
  isAccepted,
  waa,
} from "../../../fixtures/damaged-lists.js";

const { blankEntry, decodeState, emptyState } = waa;

const text = fc.uint8Array({ maxLength: 12 }).map((data) => Buffer.from(data).toString("latin1"));
const word = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const optional = (value) => fc.option(value, { nil: undefined, freq: 2 });
const mapOf = (value) =>
  fc.array(fc.tuple(text, value), { maxLength: 3 }).map((all) => new Map(all));
const signed = (bits) => fc.bigInt({ min: -(2n ** bits), max: 2n ** bits - 1n });

const entries = fc
  .record(
    {
      kind: fc.constantFrom(
        ..."directory directory file link char-device block-device fifo".split(" "),
      ),
      metadata: fc.record(
        { mode: fc.nat(0o7777), uid: word, gid: word, mtime: signed(75n) },
        { noNullPrototype: true },
      ),
      size: signed(63n),
      md5: fc.stringMatching(/^[0-9a-f]{32}$/),
      stamp: fc.record(
        {
          inode: signed(63n).map((n) => n + 2n ** 63n),
          ctime: signed(63n),
          verified: fc.boolean(),
        },
        { noNullPrototype: true },
      ),
      url: fc.nat(0xffff),
      revision: word,
      origin: fc.constantFrom("repository", "added", "copy", "copied"),
      properties: mapOf(text),
      pendingProperties: optional(mapOf(fc.option(text))),
      unversioned: fc.boolean(),
      copyFrom: optional(
        fc.record({ url: fc.nat(9), path: text, revision: word }, { noNullPrototype: true }),
      ),
      conflict: optional(fc.array(text, { maxLength: 3 })),
      localXattrs: optional(text),
      absent: fc.boolean(),
      wholeSeconds: fc.boolean(),
      untimed: fc.boolean(),
      unlisted: fc.constantFrom(undefined, "new", "ignored"),
    },
    { noNullPrototype: true },
  )
  .map((entry) => (entry.kind === "directory" ? { ...entry, md5: waa.NO_MD5 } : entry));

/** Names that sort on both sides of the slash, and that are prefixes of each other. */
const names = fc.constantFrom("a", "a b", "a.", "a0", "\x01", "\xff");
const paths = fc.array(names, { minLength: 1, maxLength: 3 }).map((all) => all.join("/"));
const batches = fc.array(fc.array(fc.tuple(paths, fc.option(entries)), { maxLength: 12 }), {
  minLength: 1,
  maxLength: 5,
});

/** Applies a batch to the model, a plain Map, and returns it as legal edits. */
function applyToModel(model, batch) {
  const edits = new Map();
  const dropBelow = (top) => {
    for (const path of model.keys()) {
      if (!path.startsWith(`${top}/`)) continue;
      model.delete(path);
      edits.delete(path);
    }
  };
  for (const [path, entry] of batch) {
    const above = waa.ancestorsOf(path).filter((at) => at !== "");
    // One batch cannot both empty a directory and keep it.
    const emptied = (at) => edits.has(at) && edits.get(at)?.kind !== "directory";
    if ([...above, path].some(emptied)) continue;
    for (const at of above.filter((at) => model.get(at)?.kind !== "directory")) {
      model.set(at, blankEntry("directory"));
      edits.set(at, model.get(at));
    }
    if (entry?.kind !== "directory") dropBelow(path);
    if (entry) model.set(path, entry);
    else model.delete(path);
    edits.set(path, entry);
  }
  return edits;
}

/** A field that is left out means the same as one that is false or undefined. */
const spelled = (value) =>
  JSON.stringify(value, (_, item) => {
    if (typeof item === "bigint") return String(item);
    if (item instanceof Map) return [...item];
    if (item?.constructor !== Object) return item;
    return Object.entries(item)
      .filter(([, field]) => field !== undefined && field !== false)
      .sort(([a], [b]) => (a < b ? -1 : 1));
  });

function assertSame(actual, expected) {
  if (spelled(actual) !== spelled(expected))
    throw new Error(`${spelled(actual)}\nis not\n${spelled(expected)}`);
}

const treeOrder = ([a], [b]) => (a.replaceAll("/", "\0") < b.replaceAll("/", "\0") ? -1 : 1);

t.test("edits, storing and loading leave a list equal to a plain Map", async (t) => {
  check(t, 300, batches, paths, (all, probe) => {
    let state = emptyState();
    const model = new Map([["", blankEntry("directory")]]);
    for (const batch of all) {
      const edited = state.entries.with(applyToModel(model, batch));
      state = decodeState(encoded({ ...state, entries: edited }), "list");
      const expected = [...model].sort(treeOrder);
      assertSame(state.entries.walk(), expected);
      assertSame(state.entries.get(probe), model.get(probe));
      assertSame(
        state.entries.outsideUrls(new Set([0])),
        expected.filter(([, { url }]) => url !== 0),
      );
    }
  });
});

t.test("loose entries come back as they were", async (t) => {
  check(t, 200, fc.array(fc.tuple(paths, entries)), (loose) =>
    assertSame(waa.decodeLoose(waa.encodeLoose(loose)), loose),
  );
});

const sample = (() => {
  const model = new Map();
  const [batch] = fc.sample(fc.array(fc.tuple(paths, entries), { minLength: 12 }), {
    seed: 4,
    numRuns: 1,
  });
  const state = emptyState();
  return encoded({ ...state, entries: state.entries.with(applyToModel(model, batch)) });
})();

t.test("any damage to our list is noticed", async (t) => {
  check(t, 3000, damages, (damage) => {
    const data = damaged(sample, damage);
    return isAccepted(() => decodeState(data, "list")) === data.equals(sample);
  });
  const prefixes = Array.from(sample, (_, length) => sample.subarray(0, length));
  t.notOk(prefixes.some((data) => isAccepted(() => decodeState(data, "list"))));
});

t.test("under a valid checksum, a damaged table is refused or is still a tree", async (t) => {
  check(t, 4000, fc.constantFrom(0, 1, 3), damages, (section, damage) => {
    const sections = waa.unpack(sample);
    sections[section] = damaged(sections[section], damage, { keepLength: true });
    const data = Buffer.concat(waa.pack(sections));
    isAccepted(() => assertTree(decodeState(data, "list").entries.walk()));
  });
});
