import t from "tap";
import { sandbox } from "../../fixtures/sandbox.js";
import { serve, servedCopy } from "../../fixtures/servers.js";

const LOGIN = { users: { ann: "secret" }, user: "ann" };

t.test("a permanent redirect on the same server is followed, with the password", async (t) => {
  const directives = [
    "Redirect permanent /old /repository",
    "Redirect permanent /loop /loop",
    "Redirect permanent /local file:///",
  ].join("\n");
  const wc = await servedCopy(t, "http", { "etc/hosts": "one" }, { ...LOGIN, directives });
  const { origin } = wc.server;
  const moved = wc.box.checkout("moved", `${origin}/old/trunk`);
  t.equal(moved.read("etc/hosts"), "one");

  moved.sh("cp -a etc/hosts twin; echo two > etc/hosts");
  moved.ok("copy", "etc/hosts", "twin");
  moved.commit();
  wc.ok("update");
  t.same(wc.tree(), moved.tree());
  t.match(moved.fsvs("log", "twin"), { status: 0, stderr: `has moved to ${wc.url}` });

  const empty = wc.box.folder("empty");
  t.match(empty.fails("export", `${origin}/loop/trunk`), "redirects more than 5 times");
  t.match(empty.fails("export", `${origin}/local`), "which is no http or https URL");
});

t.test("another server does not get the password", async (t) => {
  const wc = await servedCopy(t, "http", { hosts: "one" }, LOGIN);
  const directives = `Redirect permanent /old ${wc.server.url}`;
  const front = await serve(t, wc.box, "http", { name: "front", directives });
  const empty = wc.box.folder("empty");
  const said = empty.fails("export", `${front.origin}/old/trunk`);
  t.match(said, `it redirects to ${wc.url}: the login failed`);
  t.match(said, "the password is not sent to another server");
  empty.ok("export", wc.url);
  t.equal(empty.read("hosts"), "one");
});

t.test("a redirect may lead to https, but not away from it", async (t) => {
  const box = sandbox(t);
  Object.assign(box.env, { FSVS_AUTHOR: "ann", FSVS_PASSWORD: "secret" });
  const plain = await serve(t, box, "http", { name: "plain" });
  const secure = await serve(t, box, "https", {
    users: LOGIN.users,
    directives: `Redirect permanent /old ${plain.url}`,
  });
  const directives = `Redirect permanent /old ${secure.url}`;
  const front = await serve(t, box, "http", { name: "front", directives });
  const empty = box.folder("empty");
  t.match(empty.ok("export", `${front.origin}/old/trunk`), "Exported revision\t1");
  t.match(empty.fails("export", `${secure.origin}/old/trunk`), "which is not encrypted");
});
