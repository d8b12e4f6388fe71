import t from "tap";
import { sandbox, workingCopy } from "../../fixtures/sandbox.js";
import { file } from "../../fixtures/tree.js";

const secret = (text) => file(text, { mode: 0o600 });

/** A working copy whose URL is not file://, through a tunnel to svnserve. */
function served(t, literal) {
  const box = sandbox(t);
  box.repository();
  box.write({
    "conf/svn/config": `[tunnels]\ntest = sh -c 'exec svnserve -t -r ${box.path}/repository'\n`,
  });
  const wc = box.folder("wc", literal);
  wc.ok("urls", "svn+test://localhost/trunk");
  return wc;
}

t.test("a warning comes once before private files go to a server in clear", async (t) => {
  const wc = served(t, { hosts: "", shadow: secret("1"), gshadow: secret("1") });
  t.equal(wc.fsvs("commit", "-m", "public", "hosts").stderr, "");
  t.match(wc.fails("save", "-Wsecret-in-clear=stop"), /gshadow and 1 more .*"fsvs encrypt"/);
  t.equal(wc.ok("list"), "hosts\n");
  t.match(wc.fsvs("save"), { status: 0, stderr: /warning \(secret-in-clear\).*"fsvs encrypt"/ });
  wc.write({ shadow: "2" });
  t.match(wc.fsvs("save"), { status: 0, stderr: /^$/ });

  wc.write({ shadow: "3" });
  wc.fails("save", "-Wsecret-in-clear=stop");
  wc.ok("encrypt");
  t.match(wc.fsvs("save", "-Wsecret-in-clear=stop"), { status: 0, stderr: /^$/ });
});

t.test("a private directory makes its files private", async (t) => {
  const wc = served(t, { "ssh/key": "1" });
  wc.chmod("ssh", 0o700);
  t.match(wc.fails("save", "-Wsecret-in-clear=stop"), "./ssh/key is not world-readable");
});

t.test("there is none for a repository on this machine", async (t) => {
  const wc = workingCopy(t, { shadow: secret("1") }, { commit: false });
  t.match(wc.fsvs("save", "-Wsecret-in-clear=stop"), { status: 0, stderr: /^$/ });
});
