import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("it lists what an update would bring, and changes nothing", async (t) => {
  const wc = workingCopy(t, { edited: "1", gone: "1", local: "1" });
  const other = wc.box.checkout("other", wc.url);
  other.sh("echo 2 >edited; rm gone; echo 2 >new");
  other.commit();
  wc.write({ local: "22" });
  const before = wc.snapshot();
  const listed = wc.ok("remote-status");
  for (const line of [/^..C.* edited$/m, /^D.* gone$/m, /^N.* new$/m]) t.match(listed, line);
  t.notMatch(listed, "local");
  t.notMatch(wc.ok("rs", "-r", "2"), /edited|gone|new/);
  t.strictSame(wc.snapshot(), before);
});

t.test("a copy that is marked where an entry would arrive does not stop the listing", async (t) => {
  const wc = workingCopy(t, { a: "1" });
  const other = wc.box.checkout("other", wc.url);
  other.write({ b: "2" });
  other.commit();
  wc.sh("cp a b");
  wc.ok("copy", "a", "b");
  t.match(wc.ok("remote-status"), /^N.* b$/m);
});
