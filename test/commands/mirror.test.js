import t from "tap";
import { sandbox } from "../fixtures/sandbox.js";

t.test("a lost repository comes back from its mirror", async (t) => {
  const box = sandbox(t);
  const wc = box.folder("wc", { a: "a" });
  wc.ok("save");
  box.ok("mirror", "add", "copy");
  box.remove("local");
  box.ok("mirror", "restore", "copy");
  t.equal(wc.ok("cat", "a"), "a");
});
