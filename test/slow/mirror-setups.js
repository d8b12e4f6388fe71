// Mirrors in less common set-ups, and the move to a server that docs/mirrors.md describes.
import t from "tap";
import { messages } from "../fixtures/machine.js";
import { createForMirror, saveChange, saved } from "../fixtures/mirrors.js";
import { dumpOf, filesAt } from "../fixtures/repository.js";
import { serve } from "../fixtures/servers.js";

t.test("the mirror follows a repository that was packed", async (t) => {
  const wc = saved(t);
  const { box } = wc;
  box.sh("chmod u+w local/db/format; sed -i 's/sharded 1000/sharded 2/' local/db/format");
  wc.ok("mirror", "add", "../disk/copy");
  saveChange(wc, "2");
  t.equal(dumpOf(box, "disk/copy"), dumpOf(box, "local"), "a new shard");
  box.must("svnadmin", "pack", "-q", "local");
  t.equal(saveChange(wc, "3"), "");
  t.equal(wc.fsvs("message", "-r1", "-m", "packed").stderr, "");
  t.equal(dumpOf(box, "disk/copy"), dumpOf(box, "local"), "packed revisions");
});

t.test("the recipe moves a working copy to a server, with history and tags", async (t) => {
  const wc = saved(t);
  const { box } = wc;
  createForMirror(box, "remote");
  const server = await serve(t, box, "http", { name: "remote" });
  wc.ok("tag", "first");
  saveChange(wc, "2");
  const before = messages(wc);
  box.sh('svnadmin setuuid remote "$(head -n 1 local/db/uuid)"; chmod -R a+rwX remote');
  wc.ok("mirror", "add", server.url);
  wc.ok("mirror", "remove", server.url);
  wc.ok("relocate", wc.ok("urls", "dump", "%u").replace(`file://${box.path}/local`, server.url));
  box.remove("local");
  t.strictSame(messages(wc), before);
  t.equal(wc.ok("cat", "-r", "first", "a"), "1");
  t.equal(saveChange(wc, "3"), "");
  t.equal(box.read("remote/db/current"), "4\n");
});

t.test("a mirror that this machine serves itself is not versioned", async (t) => {
  const wc = saved(t);
  createForMirror(wc.box, "wc/remote");
  const server = await serve(t, wc.box, "svn+test", { name: "wc/remote" });
  wc.ok("mirror", "add", server.url);
  saveChange(wc, "2");
  t.strictSame(filesAt(wc.box, 2, "wc/remote"), filesAt(wc.box, 1, "local"));
});
