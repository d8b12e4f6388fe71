import * as fs from "node:fs";
import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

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
