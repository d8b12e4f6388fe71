// Patterns, group files and URLs, as FSVS 1.2 and earlier releases wrote them and as people do.
import * as fs from "node:fs";
import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";
import { source } from "../fixtures/source.js";

const { parsePattern, checkNewPattern, parseUrlSpec, readUrls, salvageUrls, writeUrls } =
  await source("scan/patterns/pattern.ts", "config/urls.ts");

function confOf({ box }) {
  const name = fs.readdirSync(`${box.path}/conf`).find((it) => it.length === 32);
  return `${box.path}/conf/${name}`;
}

t.test("a relative path is refused, and the pattern in the hint ignores it", async (t) => {
  const wc = workingCopy(t, { "t/old": "" });
  for (const [given, meant, path] of [
    ["t/*.log", "./t/*.log", "t/a.log"],
    ["*.bak", "./**.bak", "t/a.bak"],
    ["dir", "./**/dir", "t/dir"],
    ["nocase,t/UP", "nocase,./t/UP", "t/up"],
  ]) {
    wc.write({ [path]: "" });
    t.match(wc.fails("ignore", given), `hint: write '${meant}'`);
    t.match(wc.ok("status"), path);
    wc.ok("ignore", meant);
    t.notMatch(wc.ok("status"), path);
  }
});

t.test("what is refused as a new pattern, and what is not", async (t) => {
  const refused = ["d/*", "take/a", "group:a/b,./c", "mode:4:0/a", "mode:10000:0", ".cache", "**~"];
  for (const text of refused) t.throws(() => checkNewPattern(text), /bad pattern/, text);
  const taken = ["t./a", "t,/a", "dironly", "dironly,take", "take,,./a,b", "m:0000004:0", "/a"];
  for (const text of [...taken, "group:a,PCRE:./b,c", "DEVICE:<>1"]) {
    checkNewPattern(text);
    t.type(parsePattern(text, ["/"]).test(), "function", text);
  }
});

t.test("a stored pattern that would now be refused still works, and loads again", async (t) => {
  const wc = workingCopy(t);
  wc.write({ "junk/a": "", kept: "" });
  const texts = [`i${wc.path}/junk`, "take,mode:070000:0"];
  fs.writeFileSync(`${confOf(wc)}/Ign`, `2\n${texts.join("\0\n")}\0\n`);
  t.match(wc.ok("status", "-f", "new"), /^N\S+ +0 {2}kept\n$/);
  wc.ok("ignore", "load", { input: wc.ok("ignore", "dump") });
  t.equal(wc.ok("ignore", "dump"), `${texts.join("\n")}\n`);
});

t.test("a pattern does not examine an entry whose path does not fit", async (t) => {
  const candidate = {
    path: "./other",
    get stat() {
      throw new Error("examined");
    },
  };
  t.equal(parsePattern("dironly,mode:4:0,./a", []).test()(candidate), false);
});

t.test("an auto-prop with no value stops only the commit that would use it", async (t) => {
  const wc = workingCopy(t);
  wc.box.write({ "conf/groups/web": "take # all of them\nauto-prop team\n" });
  wc.write({ page: "1", other: "1" });
  wc.ok("groups", "group:web,./page");
  t.match(wc.ok("status"), "page");
  wc.commit("other");
  t.match(wc.fails("commit", "-m", "page"), 'groups/web: the auto-prop "team" has no value');
  t.equal(wc.must("svn", "ls", wc.url), "other\n");
  wc.box.write({ "conf/groups/web": "auto-prop team blue\n" });
  wc.commit();
  t.equal(wc.ok("prop-get", "team", "page"), "blue\n");
});

t.test("each name and host is stored, and read back the same", async (t) => {
  const location = { conf: t.testdir() };
  const names = ["base+web", "a b", "a:b@c", "caf\xc3\xa9"];
  const urls = ["file:///", "file://host", "svn:///a", "svn+a+b://~h", "svn://[fe80::1%25eth0]/a"];
  for (const [at, url] of urls.entries()) {
    const name = names[at % names.length];
    const whole = { id: 1, name, priority: 16, target: "HEAD", readOnly: true, url };
    const spec = parseUrlSpec(`na:${name},,pri:0x10,t:head,r,${url}//`);
    writeUrls(location, [{ id: 1, ...spec }]);
    t.strictSame(readUrls(location), [whole]);
  }
  t.throws(() => parseUrlSpec("file://"), /neither a host nor a path/);
});

t.test("of a damaged list of URLs, the sound records can be salvaged", async (t) => {
  const conf = t.testdir({ Urls: "1 0 N:a,file:\0\n2 0 N:b,svn://u:p@h/b\0\n3 0 T:" });
  t.throws(() => readUrls({ conf }), { hint: /fsvs urls load/ });
  t.strictSame(
    salvageUrls({ conf }).map(({ id, name }) => [id, name]),
    [[2, "b"]],
  );
});
