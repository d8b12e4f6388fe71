import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";
import { file, link } from "../fixtures/tree.js";

t.test("info -r shows metadata as it was", async (t) => {
  const wc = workingCopy(t, {
    "d/key": file("abc", { mode: 0o600, mtime: 1e9 }),
    "d/l": link("key"),
  });
  wc.ok("prop-set", "note", "old", "d/key");
  wc.commit();
  wc.remove("d");
  wc.commit();
  const [user, group] = wc
    .sh('echo "$(id -u) ($(id -un))"; echo "$(id -g) ($(id -gn))"')
    .split("\n");
  t.strictSame(wc.ok("info", "-r", "3", "d/key").split("\n"), [
    "....         3  d/key",
    "   Type:   \tfile",
    `   URL:   \t${wc.url}/d/key`,
    "   Mode:  \t0100600",
    `   UID/GID:\t${user}/${group}`,
    "   MTime:  \tSun Sep  9 01:46:40 2001",
    "   Revision:\t3",
    "   Repos-MD5:\t900150983cd24fb0d6963f7d28e17f72",
    "   Size:  \t3",
    "   note:\told",
    "",
    "",
  ]);
  t.match(wc.ok("info", "-r", "2", "-R", "--json", "d").trim().split("\n").map(JSON.parse), [
    { path: "d/key", mode: "0600", size: 3, mtime: "2001-09-09T01:46:40.000000Z" },
    { path: "d/l", kind: "link", target: "key" },
    { path: "d", kind: "directory", mode: "0755" },
  ]);
  t.match(wc.fails("info", "-r", "4", "d"), "./d does not exist in revision 4");
});

t.test("it shows the base of a changed file, with its checksum", async (t) => {
  const wc = workingCopy(t, { a: "\0\xff".repeat(100_000) });
  const md5 = wc.md5("a");
  wc.write({ a: "changed" });
  const shown = wc.ok("info", "a");
  t.match(shown, `Repos-MD5:\t${md5}\n`);
  t.match(shown, /Revision:\s+2\n/);
});
