import { createHash } from "node:crypto";
import * as fs from "node:fs";
import t from "tap";
import { objects } from "../fixtures/machine.js";
import { sandbox, workingCopy } from "../fixtures/sandbox.js";
import { file, link } from "../fixtures/tree.js";

const idOf = (wc) => createHash("md5").update(wc.path).digest("hex");

t.test("each value is shown with its source", async (t) => {
  const wc = workingCopy(t, {}, { commit: false });
  const { box } = wc;
  box.write({
    "conf/config": "conflict=stop\nlimit=1\nchange_check=dir\n",
    [`conf/${idOf(wc)}/config`]: "limit=2\n",
  });
  const all = objects(wc.with({ env: { FSVS_DIR_SORT: "on" } }).ok("config", "--json", "-opath=a"));
  const shown = Object.fromEntries(all.map(({ name, value, source }) => [name, [value, source]]));
  t.hasStrict(shown, {
    conflict: ["stop", `${box.path}/conf/config`],
    limit: ["2", `${box.path}/conf/${idOf(wc)}/config`],
    change_check: ["file_mtime,dir", `default, ${box.path}/conf/config`],
    dir_sort: ["yes", "FSVS_DIR_SORT"],
    path: ["absolute", "command line"],
    diff_prg: ["diff", "default"],
    waa: [`${box.path}/waa`, "FSVS_WAA"],
  });
  t.match(wc.ok("config"), /^diff_prg=diff +\(default\)$/m);
  t.equal(wc.ok("config", "limit") + wc.ok("config", "--global", "limit"), "2\n1\n");
});

t.test("a value is set for the working copy or for all, and has its effect", async (t) => {
  const wc = workingCopy(t, { a: "" });
  wc.write({ a: "1" });
  wc.ok("config", "--global", "path=wc");
  t.equal(wc.box.read("conf/config"), "path=wcroot\n");
  t.equal(wc.ok("status"), ".mC.         1  ./a\n");
  wc.ok("config", "path", "absolute");
  t.equal(wc.ok("status"), `.mC.         1  ${wc.path}/a\n`);
  t.match(wc.fsvs("config", "--global", "path=wcroot").stderr, "takes precedence");
  wc.ok("config", "--unset", "path");
  t.equal(wc.ok("config", "path"), "wcroot\n");
});

t.test("the rest of the file stays, however it was saved", async (t) => {
  const box = sandbox(t);
  const text = "\ufeff# limit=9\r\n limit = 1\r\n\r\ndir-sort=no\r\nlimit=2";
  box.write({ "conf/config": link("../real") });
  for (const encoding of ["utf8", "utf16le"]) {
    box.write({ real: file(Buffer.from(text, encoding), { mode: 0o640 }) });
    box.ok("config", "limit=3");
    box.ok("config", "dir_sort=true");
    t.equal(box.read("real"), "# limit=9\nlimit=3\n\ndir_sort=yes\n");
    t.equal(box.stat("real").mode & 0o777, 0o640);
  }
});

t.test("the password is stored privately, and never shown", async (t) => {
  const box = sandbox(t);
  box.ok("config", "limit=1");
  box.ok("config", "password=open sesame");
  t.equal(box.stat("conf/config").mode & 0o777, 0o600);
  t.equal(box.read("conf/config"), "limit=1\npassword=open sesame\n");
  for (const words of [[], ["password"], ["--json"], ["-vd", "password"]]) {
    const { stdout, stderr } = box.fsvs("config", ...words);
    t.match(stdout, "(hidden)");
    t.notMatch(stdout + stderr, "sesame");
  }
  t.notMatch(box.fails("config", "password", "open", "sesame"), "sesame");
});

t.test("bad input changes nothing", async (t) => {
  const box = sandbox(t);
  box.ok("config", "limit=1");
  t.match(box.fails("config", "conflcit"), 'did you mean "conflict"?');
  t.match(box.fails("config", "limit=many"), "needs a whole number");
  t.match(box.fails("config", "conflict=never"), "use one of: stop");
  t.match(box.fails("config", "diff_prg=a\nlimit=5"), "must be one line");
  t.match(box.fails("config", "waa=/somewhere"), "set the variable FSVS_WAA");
  t.match(box.fails("config", "softroot=missing"), "not a folder that exists");
  t.match(box.fails("config", "--unset"), "an argument is missing");
  t.match(box.fails("config", "--unset", "limit=1"), "no value");
  t.equal(box.read("conf/config"), "limit=1\n");
});

t.test("config mends one bad line at a time, and says how to mend the others", async (t) => {
  const wc = workingCopy(t);
  wc.box.write({ "conf/config": "# mine\nconflict=Stop\nconfict=stop\nsome words\ntimeout=5\n" });
  const { status, stderr } = wc.fsvs("config", "--global", "conflict=stop");
  t.equal(status, 0);
  const commands = [...stderr.matchAll(/remove it with: fsvs (.*)/g)].map(([, words]) => words);
  t.same(commands, ["config --global --unset confict", "config --global --unset 'some words'"]);
  t.match(wc.fails("status"), "line 3");
  for (const words of commands) wc.sh(`${wc.program} ${words}`);
  t.equal(wc.box.read("conf/config"), "# mine\nconflict=stop\ntimeout=5\n");
  t.match(wc.fails("config", "--unset", "confict"), 'there is no option "confict"');
});

t.test("config mends the files of a working copy and of a user", async (t) => {
  const wc = workingCopy(t);
  wc.ok("config", "timeout=5");
  const id = fs.readdirSync(`${wc.box.path}/conf`).find((name) => name.length === 32);
  wc.box.write({ [`conf/${id}/config`]: "timeout=soon\n", "home/.fsvs/config": "path=odd\n" });
  wc.ok("config", "timeout=7");
  wc.ok("config", "--unset", "path");
  t.equal(wc.ok("config", "timeout"), "7\n");
  t.equal(wc.box.read("home/.fsvs/config"), "");
});

t.test("config removes a softroot, whether or not it still exists", async (t) => {
  const wc = workingCopy(t);
  for (const softroot of [`${wc.box.path}/gone`, `${wc.box.path}/home`]) {
    wc.box.write({ "conf/config": `softroot=${softroot}\n` });
    wc.ok("config", "--global", "--unset", "softroot");
    t.equal(wc.box.read("conf/config"), "");
  }
});
