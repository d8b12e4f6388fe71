import t from "tap";
import { sandbox } from "../fixtures/sandbox.js";
import { built } from "../system/package/make.js";

t.test("lintian finds no error in the package", async (t) => {
  const box = sandbox(t);
  const deb = built(box, "deb");
  const { status, stdout } = box.run("lintian", "--fail-on", "error", deb);
  t.notMatch(stdout, /^E: /m);
  t.equal(status, 0);
});
