import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";

t.test("a list with a bad line is refused, and the stored one stays", async (t) => {
  const wc = workingCopy(t, { a: "1" });
  wc.write({ b: "1", c: "1" });
  for (const [command, good, bad, cause] of [
    ["ignore", "./x\n", "./y\n./[z\n", /line 2: bad pattern "\.\/\[z"/],
    ["ignore", "./x\n", "# note\nPCRE:(((\n", /line 2: bad pattern/],
    ["urls", `N:one,${wc.url}\n`, `${wc.url}\nftp://host/x\n`, /line 2: .*scheme is unknown/],
    ["copy", "a\nb\n", "a\nc\n.\na\n", /line 4: the source has no destination/],
  ]) {
    wc.ok(command, "load", { input: `\xef\xbb\xbf${good.replaceAll("\n", " \r\n")}\r\n` });
    const stored = wc.ok(command, "dump");
    t.match(
      stored,
      { ignore: /^group:ignore,\.\/x\n$/, urls: /^name:one,/, copy: /\/a\nb\n$/ }[command],
    );
    t.match(wc.fails(command, "load", { input: bad }), cause);
    t.equal(wc.ok(command, "dump"), stored);
  }
});

t.test("a group file gives properties, also to a file that is named", async (t) => {
  const wc = workingCopy(t);
  wc.write({ "a.key": "1", "b.key": "1" });
  wc.ok("groups", "group:keys,./*.key");
  wc.box.write({ "conf/groups/keys": "take\nauto-prop\n" });
  t.match(wc.fails("status"), /groups\/keys, line 2/);
  wc.box.write({ "conf/groups/keys": "\xef\xbb\xbf# Keys\r\n auto-prop  kind  a key \r\n" });
  wc.commit("a.key");
  t.equal(wc.must("svn", "pg", "kind", `${wc.url}/a.key`), "a key\n");
  wc.ok("prop-set", "kind", "other", "b.key");
  t.equal(wc.ok("prop-list", "-v", "b.key"), "kind=other\n");
});

t.test("a pattern with many wildcards does not hang a scan", async (t) => {
  const wc = workingCopy(t);
  const name = "a".repeat(200);
  wc.write({ [name]: "" });
  wc.ok("ignore", `./${"**a*".repeat(60)}b*`);
  t.match(wc.ok("status"), name);
});
