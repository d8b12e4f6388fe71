import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("it rebuilds a lost entry list, and local changes still show", async (t) => {
  const wc = workingCopy(t, { edited: "1", gone: "1", same: "1" });
  wc.sh("printf 2 >edited; rm gone; touch new");
  const [files, status] = [wc.snapshot(), wc.ok("status", "-C")];
  wc.box.sh("rm -r waa/*");
  wc.ok("sync-repos");
  t.equal(wc.ok("status", "-C"), status);
  t.match(status, /edited.*gone.*new/s);
  t.strictSame(wc.snapshot(), files);
});
