import t from "tap";
import { restored } from "../fixtures/accidents.js";
import { servedCopy } from "../fixtures/servers.js";

// A name that needs escaping in a URL, and one that the repository stores as a digest.
const NAMES = { svn: "a b%", http: "\xe9".repeat(100) };

for (const [transport, name] of Object.entries(NAMES))
  t.test(`split and join work over ${transport}`, async (t) => {
    const wc = await servedCopy(t, transport, { [`d/${name}/a`]: "one\n" });
    wc.ok("split", `d/${name}`);
    wc.write({ [`d/${name}/a`]: "two\n" });
    wc.ok("save", `d/${name}`);
    t.equal(wc.ok("cat", "-r2", `d/${name}/a`), "one\n");
    wc.ok("join", `d/${name}`);
    t.equal(wc.ok("cat", "-r4", `d/${name}/a`), "two\n");
    t.strictSame(restored(wc), wc.tree());
    wc.ok("verify");
  });
