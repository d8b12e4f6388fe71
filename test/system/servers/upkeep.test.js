import t from "tap";
import { servedCopy } from "../../fixtures/servers.js";

for (const transport of ["svn", "http"]) {
  t.test(`every format over ${transport}, with no request for each file`, async (t) => {
    const names = Array.from({ length: 60 }, (_, index) => `d${index % 7}/e${index % 2}/${index}`);
    const tree = Object.fromEntries(names.map((name) => [name, name.repeat(50)]));
    const wc = await servedCopy(t, transport, { one: "1" }, { relayed: true });
    const bytesSent = async (format) => {
      await wc.relay.set({});
      const input = wc.ok("export", "--format", format, wc.url);
      return { input, sent: (await wc.relay.counts()).sent };
    };
    const few = await bytesSent("tar");
    wc.write(tree);
    wc.commit();
    const { input, sent } = await bytesSent("tar");
    t.ok(sent < few.sent + 10 * names.length, `sent ${sent} bytes, and ${few.sent} for one file`);

    const unpacked = wc.box.folder("unpacked");
    unpacked.must("tar", "-xp", { input });
    t.strictSame(unpacked.snapshot(), wc.snapshot());
    const sums = wc.must("sha256sum", "-c", await bytesSent("sha256sum"));
    t.equal(sums.match(/: OK$/gm).length, names.length + 1);
    const git = wc.box.folder("git");
    git.sh("git init -q -b main");
    git.must("git", "fast-import", "--quiet", await bytesSent("git"));
    git.sh("git reset -q --hard; rm -rf .git");
    t.strictSame(git.tree(), wc.tree());
  });
}
