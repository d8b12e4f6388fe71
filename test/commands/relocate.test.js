import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("it follows a repository that has moved, and refuses another one", async (t) => {
  const wc = workingCopy(t, { a: "1" });
  const stranger = wc.box.repository("stranger");
  wc.box.must("mv", "repository", "moved");
  wc.fails("relocate", `${stranger}/trunk`);
  t.match(wc.ok("urls", "dump"), wc.url);
  wc.ok("relocate", `file://${wc.box.path}/moved/trunk`);
  wc.write({ a: "22" });
  t.equal(wc.commit(), 3);
});

t.test("--from gives a renamed tree its state back", async (t) => {
  const wc = workingCopy(t, { a: "1" });
  wc.box.must("mv", "wc", "renamed");
  const renamed = wc.box.folder("renamed");
  renamed.ok("relocate", "--from", wc.path);
  t.equal(renamed.ok("status"), "");
  t.equal(renamed.ok("cat", "a"), "1");
});
