import { randomBytes } from "node:crypto";
import t from "tap";
import { servedCopy } from "../../fixtures/servers.js";
import { link } from "../../fixtures/tree.js";

for (const transport of ["file", "svn", "http"]) {
  t.test(`the history can be used over ${transport}`, async (t) => {
    const wc = await servedCopy(t, transport, { "d/hosts": "a\n", empty: "", l: link("d") });
    const before = wc.snapshot();
    wc.ok("tag", "good");
    wc.sh("mv d e; echo b >> e/hosts");
    wc.ok("mv", "d", "e");
    wc.commit();

    t.match(wc.ok("history", "e/hosts"), /^r4 .* \+1 -0 .*moved from .\/d\/hosts.*\nr2 /);
    t.match(wc.ok("history", "d/hosts"), /^r4 .*moved to .\/e\/hosts/);
    t.match(wc.ok("log", "--html"), "<ins>+b</ins>");
    t.equal(wc.ok("find", "--type", "f,l", "--size", "+0", "--logmsg", "test"), "e/hosts\nl\n");
    t.equal(wc.ok("find", "--all-revisions", "--empty", "--type", "f"), "empty\n");
    t.match(wc.ok("info", "-r", "good", "d/hosts"), "Size:  \t2\n");
    t.match(wc.ok("diff", "--against", wc.url, "-r", "good", "-l"), "d/hosts\n");
    t.equal(wc.ok("diff", "-l", "-r", "good:HEAD"), "d\nd/hosts\ne\ne/hosts\n");
    wc.ok("revert", "-r", "good", "--to", "../old", ".");
    t.strictSame(wc.box.folder("old").snapshot(), before);
    wc.ok("rollback");
    t.strictSame(wc.snapshot(), before);

    const change = ["message", "-r", "good", "-m", "Corrected\r\ntext"];
    t.match(wc.fails(...change), /revision 2: the repository of \S+ forbids that\nhint: .* hook/);
    wc.server.hook("pre-revprop-change", "echo 'not on Fridays' >&2; exit 1");
    t.match(wc.fails(...change), /forbids that: [^]*not on Fridays/);
    wc.server.hook("pre-revprop-change", "exit 0");
    t.equal(wc.ok(...change), "Changed the log message of revision 2.\n");
    t.match(wc.ok("log", "-r", "2"), "\n  Corrected\n  text\n");
  });
}

t.test("find fetches no content, and diff -rX:Y nothing about what is the same", async (t) => {
  const literal = Object.fromEntries(
    Array.from({ length: 150 }, (_, at) => [`d${at}/blob`, randomBytes(8000).toString("latin1")]),
  );
  const wc = await servedCopy(t, "svn", literal, { relayed: true });
  await wc.relay.set({});
  t.equal(wc.ok("find", "-l", "--size", "+7k").split("\n").length, 151);
  const { sent, received } = await wc.relay.counts();
  t.ok(sent < 1500, `sent ${sent} bytes`);
  t.ok(received < 300_000, `received ${received} of 1,200,000 bytes`);

  wc.write({ "d7/blob": "changed", "d8/new": "new" });
  wc.commit();
  await wc.relay.set({});
  t.equal(wc.ok("diff", "-l", "-r2:3"), "d7/blob\nd8/new\n");
  const range = await wc.relay.counts();
  t.ok(range.received < received / 10, `received ${range.received} bytes, and find ${received}`);
});
