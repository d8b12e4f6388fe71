import t from "tap";
import { servedCopy } from "../../fixtures/servers.js";
import { isRoot } from "../../fixtures/tree.js";

const LOGIN = { users: { ann: "secret" }, user: "ann" };
const FORBIDDEN = /^fsvs: .*access rules on the server forbid this \(.*\nhint: /;
const rules = (...hidden) =>
  `[/]\n* = rw\n${hidden.map((path) => `[/trunk${path}]\n* =\n`).join("")}`;

for (const transport of ["svn", "http"]) {
  t.test(`${transport}: a refused commit says why, and can be repeated`, async (t) => {
    const wc = await servedCopy(t, transport, { a: "1" }, LOGIN);
    const { server } = wc;
    wc.write({ a: "changed" });

    server.hook("pre-commit", "echo 'not on a Friday' >&2; exit 1");
    t.match(
      wc.fails("commit", "-mx"),
      /^fsvs: cannot commit to .*pre-commit hook.*\nnot on a Friday\n$/,
    );
    server.hook("pre-commit", "");

    for (const text of ["[/]\n* = r\n", "[/]\n* = rw\n[/trunk/a]\n* = r\n"]) {
      server.setRules(text);
      const message = wc.fails("commit", "-mx");
      t.match(message, FORBIDDEN);
      t.notMatch(message, "!svn");
    }
    server.setRules(rules());

    // No mode stops an svnserve that runs as root.
    if (transport === "http" || !isRoot) {
      wc.box.sh("chmod -R a-w repository/db");
      t.match(wc.fails("commit", "-mx"), /^fsvs: cannot commit to .*: the repository is read-only/);
      t.equal(wc.ok("cat", "a"), "1");
      wc.box.sh("chmod -R u+w repository/db");
    }

    server.hook("post-commit", "echo 'no mail was sent' >&2; exit 1");
    t.match(wc.fsvs("commit", "-mx"), {
      status: 0,
      stdout: /^\.mC\. +7 {2}a\ncommitted revision\t3 /m,
      stderr: /the commit has landed, but: .*\nno mail was sent/,
    });
    t.equal(wc.ok("status"), "");
  });

  t.test(`${transport}: a hidden path is no deletion, and comes once it is shown`, async (t) => {
    const first = { open: "1", key: "1", "private/old": "1", "private/kept": "1", kind: "1" };
    const wc = await servedCopy(t, transport, first, LOGIN);
    const other = wc.box.checkout("other", wc.url);
    wc.remove("private/old", "kind");
    wc.write({ open: "two", key: "two", "private/new": "two", "late/f": "two", "kind/f": "two" });
    wc.commit();

    wc.server.setRules(rules(""));
    t.match(other.fails("update"), FORBIDDEN);
    t.strictSame(other.tree(), first);

    wc.server.setRules(rules("/key", "/private", "/late", "/kind"));
    t.notMatch(other.ok("remote-status"), /^D/m);
    const { status, stderr } = other.fsvs("update");
    t.equal(status, 0);
    t.strictSame(
      stderr.trimEnd().split("\n").sort(),
      ["key", "kind", "late", "private"].map(
        (name) => `fsvs: ./${name} is left as it is: access rules on the server hide it`,
      ),
    );
    t.strictSame(other.tree(), { ...first, open: "two" });
    t.equal(other.ok("status"), "");
    t.match(other.fails("cat", "key"), /\.\/key .*access rules hide it/);

    const partial = wc.box.checkout("partial", wc.url);
    t.strictSame(partial.tree(), { open: "two" });
    partial.write({ open: "three" });
    partial.commit();
    other.ok("update");

    wc.server.setRules(rules());
    for (const folder of [wc, other, partial]) folder.ok("update");
    t.match(wc.tree(), { open: "three", key: "two", "late/f": "two", "private/kept": "1" });
    t.strictSame(other.snapshot(), wc.snapshot());
    t.strictSame(partial.snapshot(), wc.snapshot());
  });
}

t.test("a property name that HTTP cannot carry is named", async (t) => {
  const wc = await servedCopy(t, "http", { a: "1" }, { commit: false });
  wc.ok("prop-set", "a/b<", "value", "a");
  t.match(
    wc.fails("commit", "-mx"),
    'cannot commit ./a: HTTP cannot carry the property name "a/b<"',
  );
});
