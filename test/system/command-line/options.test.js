import * as fs from "node:fs";
import { setTimeout } from "node:timers/promises";
import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";

t.setTimeout(600_000);

t.test("each layer of options overrides the one before", async (t) => {
  const wc = workingCopy(t, { a: "1" });
  const id = fs.readdirSync(wc.env.FSVS_CONF).find((name) => name.length === 32);
  const author = (folder, ...words) => / as (.*)/.exec(folder.ok("ci", "-m", "x", ...words))[1];
  for (const folder of ["conf", "home/.fsvs", `conf/${id}`, `home/.fsvs/${id}`]) {
    wc.box.write({ [`${folder}/config`]: `author=${folder}\nauthor=$UNSET\n` });
    t.equal(author(wc), folder);
  }
  const named = wc.with({ env: { FSVS_AUTHOR: "variable" } });
  t.equal(author(named), "variable");
  t.equal(author(named, "-o", "author=first", "-oauthor=last"), "last");
});

t.test("a config file reads the same however it was saved, and a bad line is named", async (t) => {
  const wc = workingCopy(t, { a: "1" });
  const text = "# paths\r\n\r\n path = wcroot \r\n";
  for (const saved of [
    `\xef\xbb\xbf${text}`,
    Buffer.from(`\ufeff${text}`, "utf16le").toString("latin1"),
  ]) {
    wc.box.write({ "conf/config": saved });
    t.equal(wc.ok("st", "-v", "a"), "......         1  ./a\n");
  }
  wc.box.write({ "conf/config": "path=wcroot\nconflict=fight\n" });
  t.match(wc.fails("st"), /conf\/config, line 2: "fight" is not a value of the option conflict/);
  wc.box.write({ "conf/config": "waa=/elsewhere\n" });
  t.match(wc.fsvs("st"), { status: 0, stderr: /waa has no effect in this file/ });
});

t.test("debug messages go where the options say", async (t) => {
  const wc = workingCopy(t, { a: "1" });
  const topics = (text) => text.match(/(?<=^[\d:.]{12} )\w+/gm);
  const all = topics(wc.ok("st", "-d"));
  t.match(all.join(), /main.*waa_load.*scan_tree/);
  t.strictSame(topics(wc.ok("st", "-d", "-D", "waa_")), ["waa_load"]);
  t.equal(wc.ok("st", "-d", "-o", "debug_output=../log"), "");
  t.strictSame(topics(wc.box.read("log")), all);
  wc.ok("st", "-d", "-o", "debug_output=| head -n 1 > ../first");
  t.strictSame(topics(wc.box.read("first")), ["main"]);
  t.strictSame(topics(wc.ok("st", "-d", "-d", "-o", "debug_output=../log")), all);
  t.equal(wc.ok("st", "-o", "debug_buffer=4"), "");
  t.match(wc.fsvs("st", "-o", "debug_buffer=4", "missing"), { status: 2, stdout: /waa_load/ });
});

for (const [signal, line] of [
  ["SIGUSR1", /^N\.{5} +1 {2}new$/m],
  ["SIGUSR2", /^Committing to .*\ncommitted revision/],
]) {
  t.test(`${signal} changes how much a running command prints`, async (t) => {
    const wc = workingCopy(t);
    wc.write({ new: "1" });
    const EDITOR = `cd ${wc.box.path}; touch editing; until [ -e done ]; do sleep 0.05; done; echo x >`;
    const child = wc.with({ env: { EDITOR } }).start("commit");
    while (!fs.existsSync(`${wc.box.path}/editing`) && child.exitCode === null)
      await setTimeout(20);
    child.kill(signal);
    wc.box.write({ done: "" });
    t.match(await child.done, { status: 0, stdout: line });
  });
}
