// show, blame and grep through servers, and in a working copy whose URL is a copy.
import t from "tap";
import { compress, numbersIn } from "../../fixtures/history.js";
import { sandbox, workingCopy } from "../../fixtures/sandbox.js";
import { servedCopy } from "../../fixtures/servers.js";
import { file } from "../../fixtures/tree.js";

for (const transport of ["svn", "http"]) {
  t.test(`over ${transport}, the history is followed out of the URL`, async (t) => {
    const old = await servedCopy(t, transport, {
      "ssh/config": "a\nRoot yes\n",
      "ssh/e": "",
      b: "",
    });
    old.write({ "ssh/config": "a\nRoot no\n", b: "Root elsewhere\n" });
    compress(old, "ssh/config");
    old.commit();
    const url = `${old.server.url}/ssh`;
    const local = `file://${old.box.path}/repository`;
    old.must("svn", "move", "-qm", "Give it a URL", `${local}/trunk/ssh`, `${local}/ssh`);
    const wc = old.with({ cwd: "../ssh" });
    old.must("mkdir", wc.path);
    wc.ok("checkout", url);
    wc.write({ config: "a\nRoot no\nz\n" });
    wc.commit();

    t.strictSame(numbersIn(wc.ok("blame", "config")), [2, 3, 5]);
    t.strictSame(wc.ok("log", "-p").match(/^(r\d+|[a-z]+ \S+( from .*)?|[-+]\w.*)/gm), [
      ...["r5", "changed config", "+z", "r4", "moved . from /trunk/ssh"],
      ...["r3", "changed config", "-Root yes", "+Root no"],
      ...["r2", "added .", "added config", "+a", "+Root yes", "added e"],
    ]);
    t.match(wc.ok("show", "HEAD~2", "config"), /^r3 [^]*^changed config\n[^]*^\+Root no$/m);
    t.strictSame(wc.ok("grep", "--all-revisions", "Root").match(/config.*|elsewhere/g), [
      "config:2: -Root yes",
      "config:2: +Root no",
      "config:2: +Root yes",
    ]);
  });
}

t.test("the number of requests does not grow with the number of files", async (t) => {
  const files = (text) =>
    Object.fromEntries(Array.from({ length: 200 }, (_, at) => [`d/${at}`, text]));
  const wc = workingCopy(t, files("old\n"));
  wc.write(files("new\n"));
  wc.commit();
  // Through a tunnel, the server's log can be had for each run. It has a line for each request.
  const log = `${wc.box.path}/requests`;
  const serve = `#!/bin/sh\nexec svnserve -t -r '${wc.box.path}' --log-file '${log}'\n`;
  wc.box.write({ tunnel: file(serve, { mode: 0o755 }) });
  const through = wc.with({ env: { SVN_SSH: `${wc.box.path}/tunnel` } });
  through.ok("relocate", "svn+ssh://localhost/repository/trunk");
  for (const words of [
    ["show"],
    ["log", "-p"],
    ["grep", "new"],
    ["grep", "--all-revisions", "new"],
  ]) {
    wc.box.write({ requests: "" });
    t.equal(through.ok(...words).match(/new$/gm).length, 200);
    const count = wc.box.read("requests").split("\n").length;
    t.ok(count > 3 && count < 40, `${words.join(" ")}: ${count} requests`);
  }
});

t.test("a split and a join hide nothing, and count as no change", async (t) => {
  const outer = sandbox(t).folder("outer", { "ssh/config": "Root 1\n", hosts: "h\n" });
  const inner = outer.with({ cwd: "ssh" });
  outer.ok("save");
  outer.ok("split", "ssh");
  inner.write({ config: "Root 2\nmore\n" });
  inner.ok("save");
  const [latest] = numbersIn(inner.ok("show"));
  const changes = (folder) => folder.ok("grep", "--all-revisions", "Root").match(/.Root \d/g);
  t.strictSame(changes(inner), ["-Root 1", "+Root 2", "+Root 1"]);
  t.equal(inner.ok("grep", "-r", "HEAD~1", "Root"), "config:1:Root 1\n");
  t.match(inner.ok("diff", "-p", "-r", "HEAD~1"), "-Root 1\n+Root 2\n");
  t.match(inner.ok("log", "--html", "-r", "HEAD~1"), "another URL. <code>fsvs show 1</code>");
  t.match(inner.ok("info", "-r", "HEAD~1", "config"), "Size:  \t7\n");

  outer.ok("join", "ssh");
  t.match(outer.ok("info", "-r", String(latest), "ssh/config"), "Size:  \t12\n");
  t.equal(outer.ok("find", "-r", String(latest), "--size", "12c"), "ssh/config\n");
  t.strictSame(changes(outer), ["-Root 1", "+Root 2", "+Root 1"]);
  t.match(outer.ok("show", String(latest)), /^changed ssh\/config\n[^]*^\+Root 2$/m);
  t.equal(outer.ok("grep", "-r", String(latest), "Root"), "ssh/config:1:Root 2\n");
  for (const command of ["blame", "log", "history"])
    t.equal(numbersIn(outer.ok(command, "-r", String(latest), "ssh/config"))[0], latest);
});
