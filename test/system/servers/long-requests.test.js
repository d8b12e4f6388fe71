// Apache refuses a request of more than 1,000,000 bytes, so a long report goes in parts.
import { deepEqual } from "node:assert/strict";
import * as fs from "node:fs";
import fc from "fast-check";
import t from "tap";
import { sandbox } from "../../fixtures/sandbox.js";
import { servedCopy } from "../../fixtures/servers.js";
import { source } from "../../fixtures/source.js";

const { ancestorsOf, Session, receiveDifference, requestInParts } = await source(
  "model/path.ts",
  "svn/session.ts",
  "svn/receive/report.ts",
  "svn/receive/split-report.ts",
);

/** 1.2 MB as XML, in few files. */
const DEEP = Array(12).fill("&".repeat(250)).join("/");
const NAMES = Array.from({ length: 80 }, (_, index) => `${DEEP}/${index}`);

t.test("checkout, update and revert name any number of paths", async (t) => {
  const wc = await servedCopy(t, "http", { other: "1" });
  fs.mkdirSync(`${wc.path}/${DEEP}`, { recursive: true });
  const writeAll = (folder, text) => {
    for (const name of NAMES) fs.writeFileSync(`${folder.path}/${name}`, text + name.slice(-3));
  };
  writeAll(wc, "first");
  for (const name of NAMES) fs.symlinkSync(name.slice(-2), `${wc.path}/${name}.link`);
  wc.commit();
  const second = wc.box.checkout("second", wc.url);
  t.same(second.tree(), wc.tree());

  // A commit in between leaves the first working copy with a revision for each of its files.
  second.write({ other: "22" });
  second.commit();
  writeAll(wc, "changed");
  wc.commit();
  second.ok("update");
  second.remove(NAMES[7]);
  second.write({ [NAMES[79]]: "from the second" });
  second.commit();
  wc.ok("update");
  t.same(wc.tree(), second.tree());
  t.equal(wc.read("other"), "22");

  writeAll(wc, "damage");
  wc.remove(NAMES[7]);
  wc.ok("revert", "-R", "-R", ".");
  t.same(wc.tree(), second.tree());
});

t.test("the parts of a report add up to the answer to the whole", async (t) => {
  const box = sandbox(t);
  const url = box.repository("repository", []);
  box.write({ one: "1", two: "2" });
  for (const actions of [
    "mkdir a mkdir a/b put one a/b/f put one a/g mkdir c put one c/f put one h",
    "put two a/b/f propset p 1 a mkdir c/d put one c/d/f rm h",
    "rm a/b put one a/b propset p 2 c/d put two c/d/f mkdir h put one h/f",
    "rm c rm a/b mkdir a/b put two a/b/f propset p 3 a put two a/g",
  ])
    box.must("svnmucc", "-m", "", "-U", url, ...actions.split(" "));
  const access = { configDirectory: `${box.path}/conf`, interactive: false, timeoutSeconds: 0 };
  const session = Session.open(url, access);
  t.teardown(() => session.close());

  const trees = [0, 1, 2, 3, 4].map((revision) => {
    const tree = new Map([["", true]]);
    session.listTree("", revision, (path, { isDirectory }) => tree.set(path, isDirectory));
    return tree;
  });
  const paths = [...new Set(trees.flatMap((tree) => [...tree.keys()]))].sort().slice(1);
  const revision = fc.integer({ min: 1, max: 4 });
  const choices = fc.tuple(
    ...paths.map(() => fc.oneof(fc.constantFrom(undefined, null), revision)),
  );

  /** Keeps the choices that a working copy could have. Long missing names force a split. */
  function holdings(base, chosen) {
    const directories = new Map([["", base]]);
    const exceptions = new Map();
    paths.forEach((path, index) => {
      const inherited = directories.get(path.replace(/\/?[^/]*$/, ""));
      if (inherited === undefined) return;
      const own = chosen[index];
      if (own === null || trees[own]?.has(path)) exceptions.set(path, own);
      const at = exceptions.has(path) ? own : inherited;
      if (trees[at]?.get(path)) directories.set(path, at);
    });
    for (const start of ["a", "b", "d"]) exceptions.set(start + "x".repeat(250_000), null);
    return { revision: base, exceptions };
  }

  function answer(ask) {
    const lines = [];
    ask({
      node: ({ path, added, isDirectory, textChanged, properties }) =>
        lines.push(JSON.stringify([path, added, isDirectory, textChanged, [...properties]])),
      deleted: (path) => lines.push(`deleted ${path}`),
    });
    return lines.sort();
  }

  const compare = (base, target, chosen) => {
    const have = holdings(base, chosen);
    // libsvn fails on a whole report that names a path below what is a file in the target.
    const isFile = (path) => trees[target].get(path) === false;
    fc.pre([...have.exceptions.keys()].every((path) => !ancestorsOf(path).some(isFile)));
    let requests = 0;
    const request = (part, receiver) => {
      requests++;
      receiveDifference(session, part, target, receiver);
    };
    const joined = answer((receiver) => requestInParts(have, target, receiver, request));
    const whole = answer((receiver) => receiveDifference(session, have, target, receiver));
    deepEqual(joined, whole);
    return requests > 1;
  };
  t.doesNotThrow(() =>
    fc.assert(fc.property(revision, revision, choices, compare), { seed: 1, numRuns: 60 }),
  );
});
