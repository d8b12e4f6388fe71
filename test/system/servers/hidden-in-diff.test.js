import t from "tap";
import { servedCopy } from "../../fixtures/servers.js";

for (const transport of ["svn", "http"]) {
  t.test(`over ${transport}, diff names a hidden path as hidden`, async (t) => {
    const tree = { "private/key": "k", shadow: "s", hosts: "one\n" };
    const wc = await servedCopy(t, transport, tree, { users: { ann: "secret" }, user: "ann" });
    wc.server.setRules("[/]\n* = rw\n[/trunk/private]\n* =\n[/trunk/shadow]\n* =\n");
    wc.write({ hosts: "three\n" });
    for (const words of [
      ["-r", "HEAD"],
      ["--against", wc.url],
    ]) {
      const { status, stdout, stderr } = wc.fsvs("diff", ...words);
      t.equal(status, 0);
      t.match(stdout, "+three");
      t.notMatch(stdout, /private|shadow/);
      t.match(stderr, /private.*access rules/);
      t.match(stderr, /shadow.*access rules/);
      t.match(wc.fails("diff", ...words, "shadow"), "access rules");
    }
  });
}
