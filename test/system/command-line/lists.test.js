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
