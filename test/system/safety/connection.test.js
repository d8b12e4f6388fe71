import { randomBytes } from "node:crypto";
import t from "tap";
import { servedCopy } from "../../fixtures/servers.js";

/** Random bytes do not shrink on the wire, so a cut can be placed within them. */
const noise = () => randomBytes(200_000);

for (const transport of ["svn", "http"]) {
  t.test(`${transport}: a connection that is cut midway`, async (t) => {
    const wc = await servedCopy(t, transport, { large: noise(), small: "1" }, { relayed: true });
    const other = wc.box.checkout("other", wc.url);
    const youngest = () => Number(wc.box.read("repository/db/current"));
    const change = () => wc.write({ large: noise(), small: `after r${youngest()}` });

    change();
    await wc.relay.set({ cutAfter: { sent: 100_000 } });
    wc.fails("commit", "-m", "cut");
    t.equal(youngest(), 2, "while sending, nothing is committed");
    await wc.relay.set({});
    t.equal(wc.commit(), 3);

    const before = other.snapshot();
    await wc.relay.set({ cutAfter: { received: 100_000 } });
    other.fails("update");
    t.strictSame(other.snapshot(), before, "while receiving, nothing is changed");
    t.equal(other.ok("status"), "");

    await wc.relay.set({});
    other.ok("update");
    t.strictSame(other.snapshot(), wc.snapshot());
  });
}

t.test("a commit whose answer is lost is not made twice", async (t) => {
  const wc = await servedCopy(t, "svn+pipe", { file: "1" });
  // The hook's parent is the server process of this one connection.
  wc.server.hook("post-commit", 'rm "$0"; kill -9 $PPID');
  wc.write({ file: "22" });
  wc.fails("commit", "-m", "unanswered");
  t.equal(wc.box.read("repository/db/current"), "3\n");
  t.equal(wc.commit(), 3);
  t.equal(wc.box.read("repository/db/current"), "3\n");
  t.equal(wc.ok("status"), "");
});
