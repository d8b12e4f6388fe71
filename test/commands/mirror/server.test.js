import * as fs from "node:fs";
import t from "tap";
import { hintedCommands } from "../../fixtures/hints.js";
import { createForMirror, saveChange, saved } from "../../fixtures/mirrors.js";
import { dumpOf } from "../../fixtures/repository.js";
import { sandbox } from "../../fixtures/sandbox.js";
import { onTerminal } from "../../fixtures/servers-terminal.js";
import { relay, serve } from "../../fixtures/servers.js";
import { directory, file } from "../../fixtures/tree.js";

/** The revisions from 1 on. The header and revision 0 have what svnsync keeps for itself. */
const revisionsOf = (box, name) => dumpOf(box, name).replace(/^.*?^(?=Revision-number: 1$)/ms, "");

const isCopy = (t, box, why) => t.equal(revisionsOf(box, "remote"), revisionsOf(box, "local"), why);

async function withServer(t, literal, transport = "svn", options = {}) {
  const wc = saved(t, literal);
  createForMirror(wc.box, "remote");
  wc.server = await serve(t, wc.box, transport, { name: "remote", ...options });
  return wc;
}

t.test("a server gets saves and corrected messages, and gives them back", async (t) => {
  const password = "open sesame";
  const wc = await withServer(t, undefined, "svn", { users: { ann: password } });
  const { box, server } = wc;
  t.match(wc.fails("mirror", "add", server.url), "the login failed");
  const spy = `#!/bin/sh\n{ echo "$*"; env; } >>${box.path}/seen\nPATH=\${PATH#*:} exec svnsync "$@"\n`;
  const login = `author=ann\npassword=${password}\n`;
  box.write({ "conf/config": login, "bin/svnsync": file(spy, { mode: 0o755 }) });
  wc.env.PATH = `${box.path}/bin:${wc.env.PATH}`;
  wc.ok("mirror", "add", server.url);
  t.equal(saveChange(wc, "2"), "");
  wc.ok("message", "-r1", "-m", "corrected");
  isCopy(t, box, "with a login");
  t.match(box.read("seen"), "--sync-username=ann");
  t.notMatch(box.read("seen"), password);

  const other = sandbox(t);
  other.write({ "conf/config": login });
  t.match(await onTerminal(other, `mirror restore ${server.url}`), { status: 0 });
  t.equal(dumpOf(other, "local"), dumpOf(box, "local"), "the UUID comes back too");
  other.ok("mirror", "add", server.url);
});

t.test("a server that is silent or gone fails no save, and catches up", async (t) => {
  const wc = await withServer(t, {
    a: "1",
    closed: directory({ mode: 0o700 }),
    "closed/open/key": file("k", { mode: 0o644 }),
  });
  const line = await relay(t, wc.server);
  t.match(
    wc.fsvs("mirror", "add", line.url),
    { status: 0, stderr: "/closed/open/key in revision 1, go unencrypted" },
    "a file in a private directory is a secret too",
  );
  await line.set({ silent: true });
  t.match(saveChange(wc, "2", "-o", "timeout=1"), "it did not answer for 1 seconds");
  await line.set({ cutAfter: { received: 0 } });
  t.equal(saveChange(wc, "3"), "");
  await line.set();

  // The server commits, and svnsync is cut off before it has set the date.
  wc.server.hook("post-commit", "touch $1/refuse");
  wc.box.remove("remote/hooks/pre-revprop-change");
  wc.server.hook("pre-revprop-change", "test ! -e $1/refuse");
  t.match(wc.fails("mirror"), /svnsync failed: .*\nhint: .*pre-revprop-change hook/);
  t.equal(wc.box.read("remote/db/current"), "2\n");
  wc.box.remove("remote/hooks/post-commit", "remote/refuse");
  wc.ok("mirror");
  isCopy(t, wc.box, "in spite of the lock that svnsync has left");
});

t.test("a server's history is not continued from another", async (t) => {
  const wc = await withServer(t, { a: "1", leaked: "hunter2" }, "svn+test");
  const { box, server } = wc;
  wc.ok("mirror", "add", server.url);
  box.sh("cp -a local backup");
  saveChange(wc, "2");
  const before = dumpOf(box, "remote");
  box.sh("rm -rf local; mv backup local");
  wc.ok("sync-repos");
  saveChange(wc, "3", "-o", "update_mirrors=no");
  const refusal = saveChange(wc, "4");
  t.match(refusal, "its revision 2 is another commit");
  wc.ok(...hintedCommands(refusal)[0], "--yes");
  wc.ok("sync-repos");

  const { stderr } = wc.fsvs("purge", "--yes", "leaked");
  t.match(stderr, `${server.url} still holds the old history`);
  t.match(saveChange(wc, "5"), "it holds the history from before a purge");
  t.equal(dumpOf(box, "remote"), before);
  box.remove("remote");
  createForMirror(box, "remote");
  t.match(wc.fails("mirror"), "its repository is new");
  wc.ok(...hintedCommands(stderr)[0]);
  isCopy(t, box, "replaced");
});

t.test("secrets in clear are warned of before they first leave, and once", async (t) => {
  const wc = await withServer(t, { a: "1", piped: file("k", { mode: 0o644 }) });
  const { box, server } = wc;
  wc.ok("prop-set", "fsvs:commit-pipe", "rev", "piped");
  wc.chmod("piped", 0o600);
  wc.ok("save");
  t.match(wc.fsvs("mirror", "add", server.url), { status: 0, stderr: /^$/ });

  wc.write({ key: file("secret", { mode: 0o600 }) });
  const warning = /such as \/.*\/key in revision 3, go unencrypted to svn:/;
  t.match(saveChange(wc, "2", "-W", "secret-in-clear=stop"), warning);
  t.equal(box.read("remote/db/current"), "2\n");
  t.match(wc.fsvs("mirror"), { status: 0, stderr: warning });
  wc.write({ key: file("other", { mode: 0o600 }) });
  t.equal(saveChange(wc, "3"), "");

  wc.ok("mirror", "remove", server.url);
  wc.remove("key");
  wc.ok("save");
  const asked = await onTerminal(wc, `mirror add ${server.url}`, [["Send them?", "n"]]);
  t.match(asked, { status: 2, screen: warning }, "a file that only old revisions have counts too");
  t.equal(box.read("remote/db/current"), "4\n");
});

t.test("what the server lacks is named", async (t) => {
  const wc = saved(t);
  const { box } = wc;
  const used = box.repository("used");
  t.match(wc.fails("mirror", "add", used), "it is another repository");
  t.match(wc.fails("mirror", "add", `${used}/trunk`), "a mirror is a whole repository");
  const bare = box.repository("bare", []);
  t.match(wc.fails("mirror", "add", bare), "needs a pre-revprop-change hook");
  box.sh(`mkdir bin; ln -s ${process.execPath} bin/node`);
  const without = wc.with({ env: { PATH: `${box.path}/bin` } });
  t.match(without.fails("mirror", "add", bare), "install the package subversion");
  t.notOk(fs.existsSync(`${box.path}/conf/mirrors`));
});
