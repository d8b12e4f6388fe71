import t from "tap";
import { sandbox } from "../fixtures/sandbox.js";
import { mustMake } from "../system/package/make.js";

t.test("lintian finds no error in the package", async (t) => {
  const box = sandbox(t);
  const deb = /^Built (.*)/m.exec(mustMake(box, "deb", `OUT=${box.path}`))[1];
  const { status, stdout } = box.run("lintian", "--fail-on", "error", deb);
  t.notMatch(stdout, /^E: /m);
  t.equal(status, 0);
});
