import * as fs from "node:fs";
import t from "tap";
import { sandbox } from "../../fixtures/sandbox.js";

t.test("an old lock of pacman counts only while a process holds it", async (t) => {
  const root = sandbox(t).folder("root", { "etc/hosts": "one", "var/lib/pacman/db.lck": "" });
  const system = root.with({ env: { FSVS_SOFTROOT: root.path } });
  const lock = `${root.path}/var/lib/pacman/db.lck`;
  fs.utimesSync(lock, 1e9, 1e9);
  system.ok("save", "etc");
  system.write({ "etc/hosts": "three" });

  const held = fs.openSync(lock, "r");
  t.match(system.fsvs("autosave"), { status: 0, stderr: "a package manager is at work" });
  fs.closeSync(held);
  system.ok("autosave");
  t.equal(system.ok("status", "etc/hosts"), "");
});
