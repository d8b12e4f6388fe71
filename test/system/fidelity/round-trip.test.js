import t from "tap";
import { ORIGINAL, sandbox, workingCopy } from "../../fixtures/sandbox.js";
import { device, directory, file, isRoot, link, needsRoot } from "../../fixtures/tree.js";

const TREE = {
  "ssh/host_key": file("k", { mode: 0o600, mtime: 1e9 + 0.25 }),
  "bin/su": file("#!/bin/sh\n", { mode: 0o4755 }),
  tmp: directory({ mode: 0o1777, mtime: 12345 }),
  empty: "",
  shortcut: link("ssh/host_key"),
  dangling: link("/no/where"),
};

t.test("a copy of /etc comes back with all its content and metadata", async (t) => {
  const box = sandbox(t);
  const url = `${box.repository()}/trunk`;
  // Without root, the files that we may not read are left out.
  box.run("cp", "-a", "/etc", "etc");
  const etc = box.folder("etc");
  t.ok(Object.keys(etc.snapshot()).length > 100);
  etc.ok("urls", url);
  etc.commit();
  t.equal(etc.ok("status"), "");

  const restored = box.checkout("restored", url);
  t.strictSame(restored.snapshot(), etc.snapshot());
  t.equal(restored.ok("status"), "");
  t.equal(box.must("rsync", "-naicHAX", "--delete", "etc/", "restored/"), "");
});

t.test("owners and devices come back", needsRoot("make them"), async (t) => {
  const wc = workingCopy(t, {
    mail: file("m", { uid: 8, gid: 12345, mode: 0o2750 }),
    null: device("c", 1, 3, { mode: 0o666 }),
    disk: device("b", 259, 70000, { gid: 6 }),
    theirs: link("mail", { uid: 4321 }),
  });
  t.strictSame(wc.box.checkout("restored", wc.url).snapshot(), wc.snapshot());
});

for (const [name, writer, reader] of [
  ["FSVS 1.2 exports what we committed", undefined, ORIGINAL],
  ["we export what FSVS 1.2 committed", ORIGINAL, undefined],
]) {
  t.test(name, async (t) => {
    const extra = isRoot ? { null: device("c", 1, 3), mail: file("m", { uid: 8, gid: 8 }) } : {};
    const wc = workingCopy(t, { ...TREE, ...extra }, { program: writer });
    const exported = wc.box.folder("exported").with({ program: reader });
    t.equal(exported.ok("export", wc.url), "Exported revision\t2.\n");
    // FSVS 1.2 cannot set the time of a link.
    const comparable = (folder) =>
      Object.entries(folder.snapshot()).map(([path, text]) => [
        path,
        text.replace(/^(120777 \S+) \d+/, "$1"),
      ]);
    t.strictSame(comparable(exported), comparable(wc));
  });
}

const KINDS = {
  file: { it: "text" },
  link: { it: link("target") },
  directory: { "it/inner/file": "inside" },
  ...(isRoot
    ? { device: { it: device("c", 1, 3) }, "other device": { it: device("c", 1, 5) } }
    : {}),
};

t.test("every change of kind goes through revert, commit and update", async (t) => {
  const pairs = Object.keys(KINDS).flatMap((from) =>
    Object.keys(KINDS)
      .filter((to) => to !== from)
      .map((to) => [from, to]),
  );
  const literal = (side) =>
    Object.fromEntries(
      pairs.flatMap((pair) =>
        Object.entries(KINDS[pair[side]]).map(([path, node]) => [
          `${pair.join("-").replaceAll(" ", "")}/${path}`,
          node,
        ]),
      ),
    );
  const wc = workingCopy(t, literal(0));
  const other = wc.box.checkout("other", wc.url);
  const before = wc.tree();
  const change = (folder) => {
    folder.sh("rm -r */it");
    folder.write(literal(1));
  };

  change(other);
  other.sh("rm -rf */it/inner");
  other.ok("revert", "-R", ".");
  t.strictSame(other.tree(), before);
  t.equal(other.ok("status"), "");

  change(wc);
  t.equal(wc.ok("status").match(/^R/gm).length, pairs.length);
  wc.commit();
  other.ok("update");
  t.strictSame(other.snapshot(), wc.snapshot());
  t.equal(wc.ok("status") + other.ok("status"), "");
});
