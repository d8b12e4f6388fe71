import t from "tap";
import { sandbox, workingCopy } from "../../fixtures/sandbox.js";

const warned = ({ stderr }) => stderr.match(/(?<=warning \()[\w-]+/g) ?? [];

t.test("each action of -W, from the command line and the environment", async (t) => {
  const wc = workingCopy(t);
  const test = (folder, ...words) => folder.fsvs("groups", "test", "/no/a", "/no/b", ...words);
  const counted = /ignpat-wcbase occurred 2 times/;
  t.strictSame(warned(test(wc, "-Wignpat=always")), ["ignpat-wcbase", "ignpat-wcbase"]);
  t.strictSame(warned(test(wc, "-Wignpat=once")), ["ignpat-wcbase"]);
  const quiet = test(wc, "-o", "warning=ignpat=count");
  t.strictSame(warned(quiet), []);
  t.match(quiet.stderr, counted);
  t.equal(test(wc, "-W", "ignpat=stop").status, 2);
  for (const name of ["FSVS_WARNING", "FSVS_WARNINGS"])
    t.equal(test(wc.with({ env: { [name]: "meta=stop ignpat=ignore" } })).stderr, "");
});

t.test("metadata that cannot be read gives a warning and a private file", async (t) => {
  const wc = workingCopy(t, { a: "1" });
  wc.box.sh(`svn co -q ${wc.url} plain; cd plain
    for name in text-time owner group unix-mode; do svn ps -q --force svn:$name '?' a; done
    svn ci -q -m spoilt`);
  const exported = wc.box.folder("exported");
  const names = warned(exported.fsvs("export", wc.url)).sort();
  t.strictSame(names, ["meta-group", "meta-mtime", "meta-umask", "meta-user"]);
  t.match(exported.stat("a"), { mode: 0o100600, uid: process.geteuid() });
});

t.test("the warnings of single commands", async (t) => {
  const wc = workingCopy(t, { a: "1" });
  wc.write({ a: "22" });
  wc.commit();
  t.strictSame(warned(wc.fsvs("revert", "-r2", "a")), ["mixed-rev-wc"]);
  t.match(wc.fails("ps", "svn:mime-type", "text/plain", "a"), /propname-reserved/);
  const diff = ["diff", "-o", "diff_opt=--no-such-flag"];
  t.strictSame(warned(wc.fsvs(...diff)), []);
  t.strictSame(warned(wc.fsvs(...diff, "-Wdiff-status=once")), ["diff-status"]);

  const bare = sandbox(t).folder("bare");
  const foreign = bare.with({ env: { LANG: "xx_YY.ISO-8859-1" } });
  t.strictSame(warned(foreign.fsvs("urls", wc.url)), ["charset-invalid"]);
  bare.ok("urls", "load", { input: "" });
  t.strictSame(warned(bare.fsvs("info")), ["no-urllist"]);
});
