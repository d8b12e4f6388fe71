import t from "tap";
import { compress, forgetApprovals, setRevisionProperties } from "../fixtures/history.js";
import { objects } from "../fixtures/machine.js";
import { workingCopy } from "../fixtures/sandbox.js";

const origins = (wc, ...words) =>
  objects(wc.ok("blame", "--json", ...words)).map(({ revision, text }) => `${revision} ${text}`);

t.test("each line has the revision that brought it, through moves and pipes", async (t) => {
  const wc = workingCopy(t, { "d/a": "one\ntwo\nthree\n" });
  wc.write({ "d/a": "one\n2\nthree\nfour" });
  compress(wc, "d/a");
  wc.commit();
  wc.sh("mv d e; sed -i '1i zero' e/a");
  wc.ok("mv", "d", "e");
  wc.commit();
  wc.sh("sed -i s/three/3/ e/a");
  for (const revision of [2, 3, 4]) {
    const properties = {
      "svn:date": `2026-01-0${revision}T12:00:00.000000Z`,
      "svn:author": "root",
    };
    setRevisionProperties(wc, revision, properties);
  }
  setRevisionProperties(wc, 3, { "fsvs:sudo-user": "ann" });

  t.equal(
    wc.with({ env: { TMPDIR: "/nonexistent" } }).ok("blame", "e/a"),
    [
      "r4  2026-01-04 12:00:00  root                1) zero",
      "r2  2026-01-02 12:00:00  root         ./d/a  2) one",
      "r3  2026-01-03 12:00:00  ann as root  ./d/a  3) 2",
      "*   unsaved                                  4) 3",
      "r3  2026-01-03 12:00:00  ann as root  ./d/a  5) four\n",
    ].join("\n"),
  );
  t.strictSame(origins(wc, "-r", "HEAD~1", "e/a"), ["2 one", "3 2", "2 three", "3 four"]);
  t.strictSame(origins(wc, "-r2", "d/a"), ["2 one", "2 two", "2 three"]);
  t.strictSame(origins(wc, "d/a"), ["2 one", "3 2", "2 three", "3 four"], "as it last was");
  t.equal(origins(wc, "e/a")[3], "null 3");

  forgetApprovals(wc);
  const { status, stdout, stderr } = wc.fsvs("blame", "e/a");
  t.strictSame([status, stdout], [2, ""]);
  t.match(stderr, /has not approved[^]*cannot blame .\/e\/a/);
});

t.test("a text of many delta windows is put together again", async (t) => {
  const lines = Array.from(
    { length: 9000 },
    (_, at) => `line ${at} of a file that is quite long\n`,
  );
  const wc = workingCopy(t, { long: lines.join("") });
  for (const at of [8000, 5]) {
    lines[at] = `changed ${at}\n`;
    wc.write({ long: lines.join("") });
    wc.commit();
  }
  const found = origins(wc, "-rHEAD", "long");
  t.equal(found.length, 9000);
  t.strictSame(
    found.filter((line) => !line.startsWith("2 line")),
    ["4 changed 5", "3 changed 8000"],
  );
});

t.test("what has no lines is refused with the reason", async (t) => {
  const wc = workingCopy(t, { blob: "\0", "d/f": "", kept: "k\n" }, { commit: false });
  wc.ok("prop-set", "fsvs:store", "metadata", "kept");
  wc.commit();
  wc.write({ fresh: "f\n" });
  t.equal(wc.ok("blame", "d/f"), "");
  t.match(wc.fails("blame", "blob"), "cannot blame ./blob: it is a binary file");
  t.match(wc.fails("blame", "d"), "it is a directory");
  t.match(wc.fails("blame", "kept"), "does not have its content");
  t.match(wc.fails("blame", "fresh"), "it is in no revision");
  t.match(wc.fails("blame", "-r1", "d/f"), "that revision lacks it");
});
