import t from "tap";
import { ORIGINAL, sandbox, workingCopy } from "../../fixtures/sandbox.js";
import { link } from "../../fixtures/tree.js";
import { differences } from "../../fixtures/judge.js";

const AS_THEY_ARE = ["a@1", "100%", "%41", "#x", "why?", "a\\b", "-rf", " ", "*", "caf\xc3\xa9"];
const ESCAPED = ["caf\xe9", "a\nb", "a\tb", "\x1b[1m", "\x7f", "caf%E9%fsvs", "\xe9".repeat(255)];
const TARGETS = ["caf\xe9", "caf%E9%fsvs", "\nx", "a\tb", "-n", "a//b/", "x".repeat(4095)];

const treeOf = (names) => Object.fromEntries(names.map((name) => [`${name}/${name}`, name]));

t.test("any name and any link target comes back", async (t) => {
  const links = Object.fromEntries(TARGETS.map((target, n) => [`link${n}`, link(target)]));
  const wc = workingCopy(t, { ...treeOf([...AS_THEY_ARE, ...ESCAPED]), ...links });
  const other = wc.box.checkout("other", wc.url);
  t.equal(differences(wc, other) + wc.ok("status") + other.ok("status"), "");
  other.sh("rm -r ./*");
  other.ok("revert", "-R", ".");
  t.equal(differences(wc, other), "");
  t.equal(other.ok("diff", "-r", "2", "-R", "."), "");

  const stored = wc.must("svn", "ls", wc.url).split("\n");
  t.strictSame(
    AS_THEY_ARE.filter((name) => !stored.includes(`${name}/`)),
    [],
  );
  wc.box.must("svnadmin", "verify", "-q", "repository");
  wc.box.must("svn", "checkout", wc.url, "by-svn");
  const exported = wc.box.folder("by-original").with({ program: ORIGINAL });
  exported.ok("export", wc.url);
  t.equal(exported.read("link0/caf%E9%fsvs"), "caf\xe9", "the link still leads to the directory");
});

t.test("names of 255 bytes, and the longest target that is not UTF-8", async (t) => {
  const wc = workingCopy(t, { ...treeOf(["x".repeat(255)]), link: link("\xe9".repeat(4095)) });
  t.equal(differences(wc, wc.box.checkout("other", wc.url)), "");
});

t.test("such names work as arguments", async (t) => {
  const names = ["-r@1#?%41", "a\nb\xe9", "\xe9".repeat(255)];
  const wc = workingCopy(t, treeOf(names));
  for (const name of names) {
    const path = `${name}/${name}`;
    wc.write({ [path]: "changed\n" });
    t.equal(wc.ok("status", "--", path), `.mC.         8  ${path}\n`);
    t.match(wc.ok("diff", "--", path), "+changed\n");
    t.equal(wc.ok("cat", "--", path), name);
    const revision = wc.commit("--", path);
    t.match(wc.ok("log", "--", path), `r${revision} |`);
    t.equal(wc.ok("cat", "-r", "2", "--", path), name);
    wc.ok("revert", "-r", "2", "--", path);
    t.equal(wc.read(path), name);
  }
  wc.must("mv", names[2], `${"\xe8".repeat(254)}\n`);
  wc.ok("move", names[2], `${"\xe8".repeat(254)}\n`);
  wc.must("mv", names[1], "plain");
  wc.ok("move", names[1], "plain");
  wc.commit();
  t.equal(differences(wc, wc.box.checkout("other", wc.url)), "");
});

t.test("a long name that is moved to a short one leaves no fsvs:name", async (t) => {
  const wc = workingCopy(t, { ["\xe9".repeat(255)]: "text" });
  wc.must("mv", "\xe9".repeat(255), "short");
  wc.ok("move", "\xe9".repeat(255), "short");
  wc.commit();
  t.notMatch(wc.must("svn", "proplist", `${wc.url}/short`), "fsvs:name");
});

t.test("and in patterns", async (t) => {
  const tree = { "a\xe9": "", "b\nc": "", "d\te": "", "f\xff": "", "g*": "", "g-kept": "" };
  const wc = workingCopy(t, tree, { commit: false });
  wc.ok("ignore", "./a\xe9", "./b?c", "./d\te", "PCRE:./f\\xff", "./g\\*");
  wc.commit();
  t.equal(wc.must("svn", "ls", wc.url), "g-kept\n");
});

t.test("the caller's locale makes no difference", async (t) => {
  const tree = { "caf\xc3\xa9": "utf-8", "caf\xe9": "latin-1", link: link("caf\xc3\xa9") };
  const wc = workingCopy(t, tree, { commit: false });
  wc.with({ env: { LANG: "C" } }).commit();
  t.equal(wc.must("svn", "ls", wc.url), "caf%E9%fsvs\ncaf\xc3\xa9\nlink\n");
  t.equal(wc.ok("status"), "");
  const other = wc.box.folder("other").with({ env: { LC_ALL: "POSIX" } });
  other.ok("checkout", wc.url);
  t.equal(differences(wc, other), "");
});

t.test("a Latin-1 system and its cron job agree", async (t) => {
  const box = sandbox(t);
  const url = `${box.repository()}/trunk`;
  box.must("localedef", "-f", "ISO-8859-1", "-i", "de_DE", `${box.path}/de_DE.ISO-8859-1`);
  const latin1 = { env: { LOCPATH: box.path, LANG: "de_DE.ISO-8859-1" } };
  const wc = box.folder("wc", { "caf\xe9": "1", link: link("caf\xe9") });
  const [login, cron] = [wc.with(latin1), wc.with({ env: { LANG: "C" } })];
  login.ok("urls", url);
  login.ok("commit", "-m", "gr\xfc\xdfe");
  t.equal(cron.ok("status"), "");
  wc.write({ "caf\xe9": "2", "\xfcber": "3" });
  cron.commit();
  t.equal(login.ok("status") + cron.ok("diff", "-r", "2", "link"), "");
  t.equal(box.must("svn", "ls", url), "caf\xc3\xa9\nlink\n\xc3\xbcber\n");
  t.match(box.must("svn", "log", url), "gr\xc3\xbc\xc3\x9fe");

  const exported = box.folder("exported").with(latin1);
  exported.ok("export", url);
  t.equal(differences(wc, exported), "");
  const unicode = box.checkout("unicode", url);
  t.strictSame(unicode.tree(), {
    "caf\xc3\xa9": "2",
    link: link("caf\xc3\xa9"),
    "\xc3\xbcber": "3",
  });
  t.equal(unicode.with(latin1).ok("status"), "", "and UTF-8 stays UTF-8");

  unicode.write({ "\xe2\x82\xac": "euro" });
  unicode.with(latin1).commit();
  t.match(cron.fails("update"), "ISO-8859-1 cannot spell it");
});
