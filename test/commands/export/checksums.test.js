import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { directory, fifo, link } from "../../fixtures/tree.js";

const NAMES = ["-", " blank", "*star", "back\\slash", "new\nline", "return\r", "caf\xe9", "d/e/f"];

t.test("the real programs accept the lists, and notice a change", async (t) => {
  const files = Object.fromEntries(NAMES.map((name) => [name, `content of ${name}`]));
  const others = { empty: "", link: link("empty"), queue: fifo(), hollow: directory() };
  const wc = workingCopy(t, { ...files, ...others });
  for (const program of ["sha1sum", "sha256sum"]) {
    const input = wc.ok("export", "--format", program, wc.url);
    t.equal(wc.must(program, "-c", "--strict", { input }).match(/: OK$/gm).length, 9);
    wc.write({ "d/e/f": "changed" });
    t.match(wc.run(program, "-c", "--quiet", { input }), { status: 1, stdout: "d/e/f: FAILED\n" });
    wc.write(files);
  }
});

t.test("the list is of the files as a restore writes them", async (t) => {
  const wc = workingCopy(t, { b: "piped", a: "plain", shadow: "s" }, { commit: false });
  wc.ok("prop-set", "fsvs:commit-pipe", "base64", "b");
  wc.ok("prop-set", "fsvs:update-pipe", "base64 -d", "b");
  wc.ok("prop-set", "fsvs:store", "checksum", "shadow");
  wc.ok("register", "uptime", "--", "echo", "up");
  wc.commit();
  const { stdout, stderr } = wc.fsvs("export", "--format", "sha256sum", wc.url);
  t.equal(stdout, wc.must("sha256sum", "a", "b"));
  t.match(stderr, /shadow is left out/);
});
