import t from "tap";
import { messages } from "../../fixtures/machine.js";
import { workingCopy } from "../../fixtures/sandbox.js";
import { onTerminal } from "../../fixtures/servers-terminal.js";

t.test("on a terminal the editor lists the changes, and no message commits nothing", async (t) => {
  const wc = workingCopy(t, { a: "1" });
  wc.write({ a: "22", "caf\xe9\nx": "" });
  wc.sh("mkdir new; touch new/1 new/2");
  const edit = (EDITOR) => onTerminal(wc.with({ env: { EDITOR } }), "commit -ospill_entries=1");
  const { status, screen } = await edit("cat");
  t.equal(status, 2);
  t.match(screen, /^# \.mC\. +2 {2}a\r$/m);
  t.match(screen, /^# N\.\.\. +0 {2}caf\\xe9\\x0ax\r$/m);
  const [, more] = /^# and (\d+) more/m.exec(screen);
  t.equal(screen.match(/^# N/gm).length + Number(more), 4, "it counts what is not in memory");
  t.match(screen, "nothing was committed: the log message is empty");
  t.equal((await edit("sed -i -e '1i Why\\n\\n# PermitRootLogin' -e 's/$/\\r/'")).status, 0);
  t.strictSame(messages(wc), ["Why\n\n# PermitRootLogin\n", "test", "layout"]);
});

t.test("a script's editor gets an empty file, and may leave it so", async (t) => {
  const wc = workingCopy(t, { a: "1" });
  wc.write({ a: "22" });
  t.match(wc.with({ env: { EDITOR: "test ! -s" } }).ok("commit"), "committed revision\t3");
});
