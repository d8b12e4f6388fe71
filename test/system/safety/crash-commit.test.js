import t from "tap";
import { Scene, sweep, testFullDisksAndSigint } from "../../fixtures/scenes.js";

const scene = new Scene(t, "commit");

t.test("killed while the repository writes, a commit is made exactly once", async (t) => {
  sweep(t, scene, { action: "kill", path: "repository/*" }, 30);
});

t.test("killed while it writes its own state, a commit is made exactly once", async (t) => {
  sweep(t, scene, { action: "kill", path: "waa/*" }, 18);
});

testFullDisksAndSigint(t, scene, { waa: 4, repository: 3 });

const justAfterLanding = { at: scene.calls({}).indexOf("rename repository/db/current") + 2 };

t.test("killed just after the server has committed, the next run says so", async (t) => {
  scene.run(justAfterLanding);
  t.equal(scene.wc.box.read("repository/db/current"), "3\n");
  const { status, stderr } = scene.wc.fsvs(...scene.words);
  t.equal(status, 0);
  t.match(stderr, "an interrupted commit had reached the repository as revision 3");
  t.strictSame(scene.outcome(), scene.after);
});

t.test("an edit and another's commit after such a crash cause no conflict", async (t) => {
  const { wc } = scene;
  scene.run(justAfterLanding);
  wc.write({ "ssh/config": "edited again" });
  const other = wc.box.checkout("other", wc.url);
  other.write({ large: "theirs" });
  t.equal(other.commit(), 4);

  wc.ok("update");
  t.equal(wc.ok("status"), ".mC.        12  ssh/config\n");
  t.equal(wc.commit(), 5);
  other.ok("update");
  t.strictSame(other.snapshot(), wc.snapshot());
});

t.test("even with the journal lost, an update finds no conflict with that commit", async (t) => {
  const { wc } = scene;
  scene.run({ calls: "create", path: "waa/*/dir.new" });
  wc.box.sh("rm waa/*/*/*/journal");
  wc.ok("update");
  t.strictSame(scene.outcome().status, scene.after.status);
  t.strictSame(Object.keys(wc.snapshot()), Object.keys(scene.after.tree));
});
