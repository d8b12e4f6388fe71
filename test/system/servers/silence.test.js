import t from "tap";
import { configureClient, servedCopy } from "../../fixtures/servers.js";
import { noise } from "../../fixtures/servers-suite.js";
import { file } from "../../fixtures/tree.js";

const TIMED_OUT = /^fsvs: timed out: the server does not answer\nhint: .*"timeout"/;

for (const transport of ["svn", "https"]) {
  t.test(`${transport}: a silent server times out, and the next run finishes`, async (t) => {
    const tree = { large: file(noise(400_000)) };
    const wc = await servedCopy(t, transport, tree, { relayed: true, commit: false });
    await wc.relay.set({ silent: true });
    t.match(wc.fails("log", "-otimeout=1"), TIMED_OUT);

    await wc.relay.set({ silentAfter: { sent: 100_000 } });
    t.match(wc.fails("commit", "-mx", "-otimeout=1"), TIMED_OUT);
    await wc.relay.set();
    t.equal(wc.commit(), 2);

    const other = wc.box.folder("other");
    await wc.relay.set({ silentAfter: { received: 100_000 } });
    t.match(other.fails("checkout", wc.url, "-otimeout=1"), TIMED_OUT);
    await wc.relay.set();
    other.ok("checkout", wc.url);
    t.strictSame(other.snapshot(), wc.snapshot());

    await wc.server.stop();
    t.match(wc.fails("export", wc.server.url), /^fsvs: cannot open .*Connection refused/);
  });
}

t.test("a stuck tunnel times out, and does not outlive the run", async (t) => {
  const wc = await servedCopy(t, "svn+pipe", {}, { commit: false });
  wc.server.folder.write({ tunnel: "#!/bin/sh\nexec sleep 300\n" });
  // The tunnel shares our standard error, so this would wait for it.
  t.match(wc.fails("log", "-otimeout=1", { timeout: 100_000 }), TIMED_OUT);

  configureClient(wc.box, "config", "pipe = false\n");
  t.match(wc.fails("log"), /^fsvs: cannot open svn\+pipe:.*closed unexpectedly/);
});

t.test("neither a slow hook nor a slow pipe counts as silence", async (t) => {
  const wc = await servedCopy(t, "svn", { a: "1" }, { commit: false });
  wc.server.hook("pre-commit", "sleep 5");
  wc.ok("prop-set", "fsvs:commit-pipe", "sleep 5; cat", "a");
  t.equal(wc.commit("-otimeout=4"), 2);
});
