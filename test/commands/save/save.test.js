import * as fs from "node:fs";
import { hostname } from "node:os";
import t from "tap";
import { FSVS, sandbox, workingCopy } from "../../fixtures/sandbox.js";
import { directory, link } from "../../fixtures/tree.js";
import { messages, objects } from "../../fixtures/machine.js";

const SILENCE = { status: 0, signal: null, stdout: "", stderr: "" };

t.test("the first save makes a private repository, and an idle one is silent", async (t) => {
  const box = sandbox(t);
  const site = box.folder("site", { "a/one": "1", two: "2" });
  t.match(box.ok("save", "site"), /^N\.\.\. +1 {2}site\/a\/one\n.*^committed revision\t1 /ms);
  t.equal(box.stat("local").mode & 0o777, 0o700);
  t.match(box.read("local/db/format"), /^addressing physical$/m, "large commits stay linear");
  t.equal(
    site.ok("urls", "dump", "%u"),
    `file://${box.path}/local/${hostname()}${site.path}/trunk`,
  );

  t.strictSame(site.fsvs("save"), SILENCE);
  site.sh("touch a/gone gone; rm a/gone gone; touch -d 2001-01-01 a .");
  t.strictSame(site.fsvs("save", "-m", "only times of directories"), SILENCE);
  t.strictSame(messages(site), [`First save of ${site.path}, with 3 entries`]);
});

t.test("the message says what changed", async (t) => {
  const site = sandbox(t).folder("site", { hosts: "1", key: "k", "old/a": "", "old/b": "" });
  const said = (script) => {
    site.sh(script);
    site.ok("save");
    return messages(site, "-o", "limit=1")[0];
  };
  site.ok("save");
  t.equal(
    said("echo 2 > hosts; mkdir new; touch new/a new/b; rm -r old"),
    "Add new/; change hosts; delete old/",
  );
  t.equal(
    said("chmod 600 key; chmod 700 new; touch -d 2001-01-01 hosts"),
    "Change hosts (time), key (mode), new/ (mode)",
  );
  t.equal(said("chmod 750 ."), `Change the metadata of ${site.path}`);
  t.equal(said("touch $'new/caf\\xe9' $'two\\nlines'"), "Add new/caf\\xe9, two\\x0alines");
  const lines = said("touch file{10..69}; rm key").split("\n");
  t.strictSame(lines.slice(0, 3), ["Add 60 entries; delete 1 entry", "", "add file10"]);
  t.strictSame(lines.slice(-2), ["add file59", "and 11 more"]);

  site.write({ hosts: "3" });
  site.ok("save", "-m", "My own words");
  t.equal(messages(site)[0], "My own words");
});

t.test("log -v shows the host and the person behind sudo", async (t) => {
  const site = sandbox(t).folder("site", { a: "" });
  site.with({ env: { SUDO_USER: "operator" } }).ok("save");
  site.write({ b: "" });
  site.ok("save");
  t.strictSame(site.ok("log", "-v").match(/^Host: .*/gm), [
    `Host: ${hostname()}`,
    `Host: ${hostname()}, sudo by operator`,
  ]);
  t.notMatch(site.ok("log"), "Host:");
});

t.test("a dry run creates nothing", async (t) => {
  const box = sandbox(t);
  box.write({ "home/notes": "n", "home/.cache/junk": "j" });
  const before = box.snapshot();
  const { status, stdout, stderr } = box.fsvs("save", "--dry-run", "home");
  t.equal(status, 0);
  t.equal(stdout, "N...         1  home/notes\n");
  t.match(stderr, /would become a working copy.*\n.*preset "home" would be applied/);
  t.strictSame(box.snapshot(), before);
});

t.test("it needs no environment and no terminal", async (t) => {
  const box = sandbox(t);
  const site = box.folder("site", { "caf\xc3\xa9": "1" });
  const places = [`-owaa=${box.path}/waa`, `-oconf=${box.path}/conf`, "-olocal_repo=local"];
  const save = () =>
    box.run(process.execPath, FSVS, "save", ...places, "site", { env: {}, stdio: ["ignore"] });
  t.match(save(), { status: 0, stderr: /^$/ });
  t.strictSame(save(), SILENCE);
  t.equal(site.ok("list") + site.ok("status"), "caf\xc3\xa9\n");
});

t.test("inside a working copy, only the directory is committed", async (t) => {
  const wc = workingCopy(t, { "known/a": "" });
  wc.write({ "known/b": "", "fresh/deep/c": "", "fresh/other": "", loose: "" });
  wc.ok("save", "known");
  wc.ok("save", "fresh/deep");
  t.equal(wc.ok("list"), "fresh\nfresh/deep\nfresh/deep/c\nknown\nknown/a\nknown/b\n");
  t.notOk(fs.existsSync(`${wc.box.path}/local`));
});

t.test("a directory that the working copy ignores is saved by itself", async (t) => {
  const wc = workingCopy(t, { a: "" });
  wc.ok("ignore", "./private");
  wc.write({ "private/diary/monday": "dear" });
  t.match(wc.fsvs("save", "private/diary"), { status: 0, stderr: /ignores .*saved by itself/ });
  t.equal(wc.ok("list", "private/diary"), "private/diary/monday\n");
  t.equal(wc.must("svn", "ls", "-R", wc.url), "a\n");
});

t.test("nested working copies keep separate state", async (t) => {
  const outer = sandbox(t).folder("outer", { a: "", "inner/b": "" });
  const inner = outer.with({ cwd: "inner" });
  inner.ok("save");
  outer.ok("save");
  t.equal(outer.ok("list"), "a\n");
  inner.write({ b: "changed" });
  t.strictSame(outer.fsvs("save"), SILENCE);
  t.equal(outer.ok("status", "inner"), ".mC.         7  inner/b\n");
  outer.ok("save", "inner");
  t.equal(messages(inner)[0], "Change b");
  t.equal(messages(outer).length, 1);
});

t.test("a versioned directory that becomes a working copy is left out from then on", async (t) => {
  const wc = workingCopy(t, { a: "", "inner/b": "" });
  const inner = wc.with({ cwd: "inner" });
  inner.ok("urls", `${wc.box.repository("second")}/trunk`);
  wc.write({ a: "1", "inner/b": "2", "inner/c": "3" });
  const sent = objects(wc.ok("save", "--json")).flatMap(({ path }) => path ?? []);
  t.strictSame(sent, ["a"]);
  t.strictSame(wc.fsvs("save"), SILENCE);
});

t.test("the WAA and the local repository are never versioned", async (t) => {
  const box = sandbox(t);
  box.ok("save");
  box.write({ "tmp/new": "" });
  box.ok("save");
  t.notMatch(box.ok("list"), /^(waa|local)/m);
  t.match(box.ok("list"), /^conf\/\w+\/Urls$/m);
  t.strictSame(box.fsvs("save"), SILENCE);
  t.equal(box.ok("status"), "");
  for (const own of ["waa", "local/db"]) t.match(box.fails("save", own), "keeps its own state");
});

t.test("bad input starts no working copy", async (t) => {
  const box = sandbox(t);
  box.write({ plain: "", site: directory(), dangling: link("nowhere") });
  t.equal(box.fails("save", "missing"), "fsvs: missing does not exist\n");
  t.equal(box.fails("save", "dangling"), "fsvs: dangling does not exist\n");
  t.equal(box.fails("save", "plain"), "fsvs: plain is not a directory\n");
  t.match(box.fails("save", "site", "home"), '"home" is one too many');
  t.match(box.fails("save", "site", "-F", "missing"), "cannot read missing");
  t.match(box.fails("save", "site", "-olocal_repo=no/such/place"), `${box.path}/no/such does not`);
  t.match(box.fails("save", "site", "-osoftroot=home"), "outside the softroot");
  t.match(box.fails("save", "site", "-owaa=typo"), /^fsvs: the folder \S+typo .*not exist\n$/);
  t.strictSame(fs.readdirSync(`${box.path}/conf`), []);
});
