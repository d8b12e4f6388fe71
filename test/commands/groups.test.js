import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("an auto-prop with no value stops only the commit that would use it", async (t) => {
  const wc = workingCopy(t);
  wc.box.write({ "conf/groups/web": "take # all of them\nauto-prop team\n" });
  wc.write({ page: "1", other: "1" });
  wc.ok("groups", "group:web,./page");
  t.match(wc.ok("status"), "page");
  wc.commit("other");
  t.match(wc.fails("commit", "-m", "page"), 'groups/web: the auto-prop "team" has no value');
  t.equal(wc.must("svn", "ls", wc.url), "other\n");
  wc.box.write({ "conf/groups/web": "auto-prop team blue\n" });
  wc.commit();
  t.equal(wc.ok("prop-get", "team", "page"), "blue\n");
});

t.test("a group file gives properties, also to a file that is named", async (t) => {
  const wc = workingCopy(t);
  wc.write({ "a.key": "1", "b.key": "1" });
  wc.ok("groups", "group:keys,./*.key");
  wc.box.write({ "conf/groups/keys": "take\nauto-prop\n" });
  t.match(wc.fails("status"), /groups\/keys, line 2/);
  wc.box.write({ "conf/groups/keys": "\xef\xbb\xbf# Keys\r\n auto-prop  kind  a key \r\n" });
  wc.commit("a.key");
  t.equal(wc.must("svn", "pg", "kind", `${wc.url}/a.key`), "a key\n");
  wc.ok("prop-set", "kind", "other", "b.key");
  t.equal(wc.ok("prop-list", "-v", "b.key"), "kind=other\n");
});
