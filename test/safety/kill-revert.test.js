import t from "tap";
import { Scene, sweep } from "../fixtures/scenes.js";

t.test("the next run finishes a killed revert", async (t) => {
  sweep(t, new Scene(t, "revert"), { action: "kill" }, 45);
});
