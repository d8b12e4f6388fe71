import t from "tap";
import { sandbox } from "../../fixtures/sandbox.js";

/** A working copy with the layer `host` over the layer `base`, and a plain one of each. */
function layered(t, baseTree, hostTree) {
  const box = sandbox(t);
  const url = box.repository("repository", ["base", "host"]);
  const [base, host] = [
    ["base", baseTree],
    ["host", hostTree],
  ].map(([name, tree]) => {
    const wc = box.checkout(name, `${url}/${name}`);
    wc.write(tree);
    wc.commit();
    return wc;
  });
  const wc = box.folder("wc");
  wc.ok("checkout", `name:base,prio:100,${base.url}`, `name:host,prio:10,${host.url}`);
  const stored = (layer) => box.must("svn", "ls", "-R", layer.url);
  return { wc, base, host, stored };
}

t.test("the higher layer wins, and directories are joined", async (t) => {
  const { wc } = layered(
    t,
    { "etc/a": "base", "etc/b": "base", "x/y": "base" },
    { "etc/a": "host", "etc/c": "host", x: "host" },
  );
  t.strictSame(wc.tree(), { "etc/a": "host", "etc/b": "base", "etc/c": "host", x: "host" });
  t.equal(wc.ok("status"), "");
});

t.test(
  "when the higher entry goes, the next update shows the lower one as it is by now",
  async (t) => {
    const { wc, base, host } = layered(t, { a: "old", "x/y": "base" }, { a: "host", x: "host" });
    base.write({ a: "new" });
    base.commit();
    wc.ok("update");
    t.equal(wc.read("a"), "host");
    host.remove("a", "x");
    host.commit();
    wc.ok("update");
    t.strictSame(wc.tree(), { a: "new", "x/y": "base" });
    t.equal(wc.ok("status"), "");
  },
);

t.test("so it does after a deletion that was committed here", async (t) => {
  const { wc } = layered(t, { "d/a": "base", "d/b": "base" }, { "d/a": "host" });
  wc.remove("d");
  wc.commit("-o", "commit_to=host");
  t.equal(wc.ok("status"), "");
  wc.ok("update", "-o", "conflict=stop");
  t.strictSame(wc.tree(), { "d/a": "base", "d/b": "base" });
});

t.test("new priorities take effect at the next update", async (t) => {
  const { wc } = layered(t, { a: "base", "x/y": "base" }, { a: "host", x: "host" });
  wc.ok("urls", "name:base,prio:1");
  wc.ok("update");
  t.strictSame(wc.tree(), { a: "base", "x/y": "base" });
  wc.ok("urls", "name:base,prio:100");
  wc.ok("update");
  t.strictSame(wc.tree(), { a: "host", x: "host" });
  t.equal(wc.ok("status"), "");
});

t.test("a changed file of the lower layer can be committed to the higher one", async (t) => {
  const { wc, base, host, stored } = layered(t, { "etc/a": "base", "etc/b": "base" }, {});
  wc.write({ "etc/a": "mine" });
  t.match(wc.fails("commit", "-m", "x"), "commit_to");
  wc.commit("-o", "commit_to=host");
  t.equal(stored(host), "etc/\netc/a\n");
  t.equal(wc.must("svn", "cat", `${base.url}/etc/a`), "base");
  wc.ok("update", "-o", "conflict=stop");
  t.strictSame(wc.tree(), { "etc/a": "mine", "etc/b": "base" });
  t.equal(wc.ok("status"), "");
});

t.test(
  "changes of a higher layer, and pinned entries, stay out of a commit to another",
  async (t) => {
    const { wc, base, host, stored } = layered(t, {}, { a: "host" });
    wc.write({ a: "changed", pinned: "p", plain: "p" });
    wc.ok("add", "-u", "host", "pinned");
    t.match(wc.fails("commit", "-m", "x", "-o", "commit_to=base", "a"), "./a belongs to host");
    t.match(wc.fsvs("commit", "-m", "x", "-o", "commit_to=base"), {
      status: 0,
      stderr: /other-url occurred 2 times/,
    });
    wc.commit("-o", "commit_to=host");
    t.strictSame([stored(base), stored(host)], ["plain\n", "a\npinned\n"]);
  },
);

t.test("a file does not change layers for its time alone", async (t) => {
  const { wc, host, stored } = layered(t, { a: "base" }, {});
  wc.sh("touch -d 2001-01-01 a");
  wc.commit("-o", "commit_to=host");
  t.equal(stored(host) + wc.ok("status"), "");
});

t.test("a read-only URL is never committed to", async (t) => {
  const { wc, host, stored } = layered(t, {}, {});
  wc.ok("urls", "name:base,ro:1");
  wc.write({ a: "a" });
  t.match(wc.fails("commit", "-m", "x", "-o", "commit_to=base"), "read-only");
  wc.commit();
  t.equal(stored(host), "a\n");
});

t.test("-u and targets choose revisions, and revision 0 drops a URL", async (t) => {
  const { wc, base, host } = layered(t, { a: "base", b: "1" }, { a: "host", c: "1" });
  base.write({ b: "2" });
  const second = base.commit();
  base.write({ b: "3" });
  base.commit();
  host.write({ c: "2" });
  host.commit();
  wc.ok("update", "-u", `base@${second}`);
  t.strictSame(wc.tree(), { a: "host", b: "2", c: "1" });
  wc.ok("urls", `name:base,target:${second}`);
  wc.ok("update");
  t.strictSame(wc.tree(), { a: "host", b: "2", c: "2" });
  wc.ok("update", "-u", "host@0");
  t.strictSame(wc.tree(), { a: "base", b: "2" });
  t.equal(wc.ok("urls", "dump", "%n\\n") + wc.ok("status"), "base\n");
});

t.test(
  "the master/local layout: two machines share a base, each with its own repository",
  async (t) => {
    const box = sandbox(t);
    const base = `${box.repository("base")}/trunk`;
    const [first, second] = ["one", "two"].map((name) => {
      const wc = box.folder(name, {
        "bin/ls": `ls of ${name}`,
        "etc/HOSTNAME": name,
        "etc/profile": "p",
        "var/log/messages": name,
      });
      wc.urls = [
        `name:local,P:200,${box.repository(`local-${name}`)}/trunk`,
        `name:base,P:100,${base}`,
      ];
      for (const url of wc.urls) wc.ok("urls", url);
      return wc;
    });
    first.commit("-o", "commit_to=local", "etc/HOSTNAME", "var/log");
    first.commit("-o", "commit_to=base", ".");
    t.equal(box.must("svn", "ls", "-R", base), "bin/\nbin/ls\netc/\netc/profile\n");
    t.equal(first.ok("status"), "");

    second.ok("sync-repos");
    t.match(second.ok("diff", "bin/ls"), "-ls of one");
    second.ok("revert", "bin/ls");
    second.commit("-o", "commit_to=local", "etc/HOSTNAME", "var/log");
    const restored = box.folder("restored");
    restored.ok("checkout", "-o", `softroot=${restored.path}`, ...second.urls);
    t.has(restored.tree(), {
      "bin/ls": "ls of one",
      "etc/HOSTNAME": "two",
      "var/log/messages": "two",
    });
  },
);

t.test("entries whose URL was replaced are sent to the new one, or adopted from it", async (t) => {
  const { base, stored } = layered(t, { "d/a": "a" }, {});
  const fresh = { url: `${base.box.repository("fresh")}/trunk` };
  base.ok("urls", "load", { input: `${fresh.url}\n` });
  base.commit();
  t.equal(stored(fresh), "d/\nd/a\n");
  base.ok("urls", "load", { input: `${base.url}\n` });
  base.ok("update", "-o", "conflict=stop");
  t.strictSame(base.tree(), { "d/a": "a" });
  t.match(base.ok("status", "-o", "verbose=url", "d/a"), `d/a  ${base.url}/d/a\n`);
});
