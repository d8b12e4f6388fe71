import t from "tap";
import { Scene, sweep } from "../fixtures/scenes.js";

t.test("the next run finishes a killed update", async (t) => {
  sweep(t, new Scene(t, "update"), { action: "kill" }, 60);
});
