import t from "tap";
import { createHash } from "node:crypto";
import { servedCopy } from "../../fixtures/servers.js";
import { onTerminal } from "../../fixtures/servers-terminal.js";
import { directory } from "../../fixtures/tree.js";

const PASSWORD = "open-sesame";
const users = { ann: PASSWORD };
const LOGIN_FAILED = /^fsvs: cannot open \S+: the login failed \(.*\nhint: .*author and password/;

/** The file in which `svn` keeps a password, as a tree literal below config_dir. */
function cachedPassword(server) {
  const realm = `<${server.origin}> fsvs tests`;
  const fields = {
    passtype: "simple",
    password: PASSWORD,
    "svn:realmstring": realm,
    username: "ann",
  };
  const records = Object.entries(fields).map(
    ([key, value]) => `K ${key.length}\n${key}\nV ${value.length}\n${value}\n`,
  );
  const name = createHash("md5").update(realm).digest("hex");
  return { [`auth/svn.simple/${name}`]: `${records.join("")}END\n` };
}

for (const transport of ["svn", "https"]) {
  t.test(`${transport}: the options, or cached credentials, log in`, async (t) => {
    const wc = await servedCopy(t, transport, { a: "1" }, { users, commit: false });
    wc.box.write({ "conf/svn/auth/svn.simple": directory() });
    const conf = wc.box.folder("conf");
    const before = conf.snapshot();

    t.match(wc.fails("log"), LOGIN_FAILED);
    const refused = wc.fsvs("-d", "log", "-oauthor=ann", "-opassword=wrong-guess");
    t.match(refused.stderr, LOGIN_FAILED);
    t.notMatch(refused.stdout + refused.stderr, "wrong-guess");

    const login = ["-oauthor=ann", `-opassword=${PASSWORD}`];
    const { stdout, stderr } = wc.fsvs("-d", "-v", "commit", "-mfirst", ...login);
    t.match(stdout, /repo_open .*committed revision\t2 on \S+ as ann\n/s);
    t.notMatch(stdout + stderr, PASSWORD);
    t.match(await onTerminal(wc, `update -r1 ${login.join(" ")}`), { status: 0 });
    t.strictSame(conf.snapshot(), before, "commit and update leave the configuration alone");
    t.equal(wc.run("grep", "-r", PASSWORD, "../waa", "../home", "../repository").status, 1);

    wc.box.sh("cp -r conf/svn elsewhere");
    wc.box.folder("elsewhere", cachedPassword(wc.server));
    t.match(wc.ok("log", "-oconfig_dir=../elsewhere//"), "r2 | ann");
    wc.box.folder("conf/svn", cachedPassword(wc.server));
    t.match(wc.ok("log"), "r2 | ann");
  });

  t.test(`${transport}: a terminal is asked once, and only a terminal`, async (t) => {
    const wc = await servedCopy(t, transport, { a: "1" }, { users, commit: false });
    wc.box.must("svn", "mkdir", "-qmsecond", `file://${wc.box.path}/repository/second`);
    wc.ok("urls", `${wc.server.url}/second`);
    wc.box.write({ "conf/svn/auth/svn.simple": directory() });
    const before = wc.box.folder("conf").snapshot();

    const asked = await onTerminal(wc, "update -oauthor=ann", [
      ["Password for 'ann': ", "mistyped"],
      ["Username: ", "ann"],
      ["Password for 'ann': ", PASSWORD],
    ]);
    t.match(asked, { status: 0, screen: /trunk to revision\t2.*second to revision\t2/s });
    t.strictSame(asked.unused, []);
    t.notMatch(asked.screen, PASSWORD);
    t.strictSame(wc.box.folder("conf").snapshot(), before);

    const scripted = await onTerminal(wc, "log -oauthor=ann </dev/null");
    t.match(scripted, { status: 2, screen: "the login failed" });
    t.notMatch(scripted.screen, "Password for");
  });
}

t.test("the time that a person takes is not held against the server", async (t) => {
  const wc = await servedCopy(t, "svn", {}, { users, commit: false });
  const slow = [["Password for 'ann': ", PASSWORD, 7000]];
  t.match(await onTerminal(wc, "log -oauthor=ann -otimeout=5", slow), {
    status: 0,
    screen: "r1 |",
  });
});

t.test("no child process sees the password", async (t) => {
  const wc = await servedCopy(t, "svn+pipe", { a: "1" }, { commit: false });
  wc.ok("prop-set", "fsvs:commit-pipe", `env >'${wc.box.path}/seen'; cat`, "a");
  wc.with({ env: { FSVS_PASSWORD: PASSWORD } }).commit();
  for (const environment of [wc.box.read("seen"), wc.server.folder.read("environment")]) {
    t.match(environment, "FSVS_WAA=");
    t.notMatch(environment, PASSWORD);
  }
});
