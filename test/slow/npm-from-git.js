// npm builds the last commit in a clone of its own, with packages from the registry.
import t from "tap";
import { PROJECT, sandbox } from "../fixtures/sandbox.js";

t.test("npm install -g builds and installs from a git URL", async (t) => {
  const box = sandbox(t);
  box.must("git", "clone", "--quiet", PROJECT, "clone");
  // The user's own environment says how npm reaches its registry.
  const words = ["install", "-g", "--prefix", `${box.path}/prefix`, `git+file://${box.path}/clone`];
  box.must("npm", ...words, { env: process.env, timeout: 800_000 });
  box.remove("clone");

  const wc = box.folder("wc", { hosts: "text" }).with({ program: `${box.path}/prefix/bin/fsvs` });
  wc.ok("save");
  t.equal(wc.ok("cat", "hosts"), "text");
});
