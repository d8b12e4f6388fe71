import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { source } from "../../fixtures/source.js";

const { MAX_DEPTH, MAX_PATTERN_BYTES, MAX_PROPERTY_BYTES, MAX_SPECIAL_BYTES } =
  await source("model/limits.ts");

t.test("a path longer than PATH_MAX goes through every command", async (t) => {
  const wc = workingCopy(t, {}, { commit: false });
  const name = "n".repeat(255);
  const atBottom = (folder, script) =>
    folder.sh(`for level in {1..20}; do mkdir -p ${name}; cd ${name}; done; ${script}`);
  const path = `${`${name}/`.repeat(20)}file`;

  atBottom(wc, "seq 5 > file; ln -s file link");
  wc.commit();
  const other = wc.box.checkout("other", wc.url);
  atBottom(other, "sed -i s/1/one/ file");
  t.match(other.ok("status"), `  ${path}\n`);
  t.match(other.ok("diff", path), "-1\n+one\n");
  other.commit(path);

  atBottom(wc, "sed -i s/5/five/ file");
  wc.ok("update");
  t.equal(atBottom(wc, "cat link"), "one\n2\n3\n4\nfive\n");
  wc.sh(`rm -r ${name}`);
  wc.ok("revert", "-R", ".");
  t.equal(atBottom(wc, "cat link"), "one\n2\n3\n4\n5\n");
  t.equal(wc.ok("status", "-C", "-C"), "");
});

const nested = (levels) => Array(levels).fill("d").join("/");
const TOO_DEEP = `is nested more than ${MAX_DEPTH} directories deep`;

t.test("nesting works up to its limit, and is refused past it", async (t) => {
  const wc = workingCopy(t, { [nested(MAX_DEPTH)]: "bottom" });
  const other = wc.box.checkout("other", wc.url);
  t.equal(other.read(nested(MAX_DEPTH)), "bottom");
  t.equal(other.ok("status", "-C", "-C"), "");

  wc.box.must("svnmucc", "-m", "deeper", "-U", wc.url, "mkdir", "top", "cp", "2", "d", "top/d");
  t.match(other.fails("update"), TOO_DEEP);
  t.notOk(other.sh("ls -A").includes("top"));

  wc.write({ [`e/${nested(MAX_DEPTH)}`]: "too deep" });
  t.match(wc.fails("commit", "-m", "no"), TOO_DEEP);
  wc.ok("ignore", "./e");
  t.notMatch(wc.ok("status"), /^N/m);
});

t.test("a property works up to its limit, and is refused past it", async (t) => {
  const wc = workingCopy(t, { file: "text" });
  const store = (bytes) => {
    wc.box.write({ value: "v".repeat(bytes) });
    wc.box.must("svnmucc", "-m", "large", "propsetf", "large", "value", `${wc.url}/file`);
  };
  store(MAX_PROPERTY_BYTES);
  wc.ok("update");
  t.equal(wc.ok("prop-get", "large", "file").length, MAX_PROPERTY_BYTES + 1);
  store(MAX_PROPERTY_BYTES + 1);
  t.match(wc.fails("update"), `large of ./file is larger than the limit of ${MAX_PROPERTY_BYTES}`);
});

t.test("an oversized link in the repository is refused", async (t) => {
  const wc = workingCopy(t);
  wc.box.write({ text: `link ${"x".repeat(MAX_SPECIAL_BYTES)}` });
  const actions = ["put", "text", "link", "propset", "svn:special", "*", "link"];
  wc.box.must("svnmucc", "-m", "long", "-U", wc.url, ...actions);
  t.match(wc.fails("update"), "./link is too long for a link or a device");
});

t.test("a pattern works up to its limit, and is refused past it", async (t) => {
  const wc = workingCopy(t);
  const pattern = (bytes) => "./".padEnd(bytes, "x");
  wc.ok("ignore", pattern(MAX_PATTERN_BYTES));
  t.match(wc.fails("ignore", pattern(MAX_PATTERN_BYTES + 1)), `longer than ${MAX_PATTERN_BYTES}`);
  t.equal(wc.ok("ignore", "dump").split("\n").length, 2);
});

t.test("no name makes a pattern backtrack without end", async (t) => {
  const name = "a".repeat(250);
  const wc = workingCopy(t, { [`${name}/${name}`]: "" }, { commit: false });
  // Tried naively, each of these would outlast the test's timeout by years.
  wc.ok("ignore", `./${"*a".repeat(30)}*[b]`, `./${"**a".repeat(30)}**[b]`);
  t.match(wc.ok("status"), `${name}/${name}\n`);
  wc.ok("ignore", "PCRE:./(a+)+[bc]");
  t.match(wc.fsvs("status"), { signal: null, stderr: /^(?!.*internal error)/s });
});
