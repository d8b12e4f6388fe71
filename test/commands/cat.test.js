import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("it prints the base or a revision, byte for byte", async (t) => {
  const wc = workingCopy(t, { "d/a": "\0\xff\r\n" });
  wc.write({ "d/a": "second" });
  wc.commit();
  wc.write({ "d/a": "local", new: "new" });
  t.equal(wc.ok("cat", "d/a"), "second");
  t.equal(wc.ok("cat", "-r", "2", "d/a"), "\0\xff\r\n");
  t.match(wc.fails("cat", "d"), "directory");
  t.match(wc.fails("cat", "new"), "./new");
});
