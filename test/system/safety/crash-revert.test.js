import t from "tap";
import { Scene, sweep, testFullDisksAndSigint } from "../../fixtures/scenes.js";

const scene = new Scene(t, "revert");

t.test("the next run finishes a killed revert", async (t) => {
  sweep(t, scene, { action: "kill" }, 45);
});

testFullDisksAndSigint(t, scene, { wc: 2, waa: 2 });
