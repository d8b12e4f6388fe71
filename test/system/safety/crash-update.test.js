import t from "tap";
import { Scene, sweep, testFullDisksAndSigint } from "../../fixtures/scenes.js";

const scene = new Scene(t, "update");

t.test("the next run finishes a killed update", async (t) => {
  sweep(t, scene, { action: "kill" }, 60);
});

testFullDisksAndSigint(t, scene, { wc: 5, waa: 4 });

for (const [moment, path] of [
  ["while it stages", "wc/ssh/.fsvs-tmp-*"],
  ["while it puts files in place", "wc/large"],
]) {
  t.test(`after an update killed ${moment}, a commit sends only the user's change`, async (t) => {
    const { wc } = scene;
    scene.run({ path });
    t.match(wc.sh("ls -A"), ".fsvs-tmp-");
    t.notMatch(wc.ok("status"), ".fsvs-tmp-");
    wc.write({ untouched: "edited after the crash" });
    wc.commit("untouched", "ssh", "large");
    t.equal(wc.box.must("svnlook", "changed", "repository"), "UU  trunk/untouched\n");
    t.notMatch(wc.sh("find"), ".fsvs-tmp-");
  });
}

t.test("an edit between the crash and the next run is kept", async (t) => {
  const { wc } = scene;
  scene.run({ path: "wc/large" });
  wc.write({ "ssh/config": "edited after the crash" });
  t.match(wc.fsvs("update").stderr, "./ssh/config changed at the last moment");
  t.has(wc.tree(), { "ssh/config": "edited after the crash", "ssh/config.r3": "the new config" });
});

t.test("killed between keeping NAME.mine and replacing NAME", async (t) => {
  scene.run({ calls: "rename", path: "wc/contested" });
  scene.assertRecovers(t, "the merge result still takes its place");
});
