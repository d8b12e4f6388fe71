// Follows docs/fleet.md, by running its commands.
import t from "tap";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { FSVS, PROJECT, sandbox } from "../../fixtures/sandbox.js";
import { servedCopy, startDaemon } from "../../fixtures/servers.js";

const HOSTS = Array.from({ length: 20 }, (_, index) => `web${index + 1}`);
const PAGE = fs.readFileSync(join(PROJECT, "docs/fleet.md"), "utf8");

const commands = (heading) =>
  new RegExp(`## ${heading}\n.*?\`\`\`sh\n(.*?)\n\`\`\``, "s").exec(PAGE)[1];
const follow = (folder, ...headings) => folder.sh(headings.map(commands).join("\n"));

/** Returns what went wrong, on any of them. */
async function atOnce(folders, script) {
  const runs = folders.map((folder) => folder.with({ program: "bash" }).start("-ec", script).done);
  return (await Promise.all(runs)).filter(({ status, stderr }) => status !== 0 || stderr !== "");
}

async function startServer(t, folder) {
  const flags = `--foreground --pid-file '${folder.path}/pid' --listen-host 127.0.0.1 --listen-port`;
  const { port } = await startDaemon(t, folder.with({ env: { SRV: folder.path } }), (free) => [
    ...["bash", "-c", `exec ${commands("Start the server")} ${flags} ${free}`],
  ]);
  return `svn://127.0.0.1:${port}`;
}

t.test("twenty hosts commit at once, pick up a change to the base, and are mirrored", async (t) => {
  const box = sandbox(t);
  const [server, mirror] = [box.folder("server"), box.folder("mirror")];
  const PATH = `${dirname(FSVS)}:${box.env.PATH}`;
  Object.assign(box.env, { PATH, SRV: server.path, MIRROR: mirror.path });
  follow(box, "Create the repository");
  box.env.SERVER = await startServer(t, server);

  /** A tree on a machine of its own. */
  const machine = (NAME, tree, place = NAME) => {
    // On the first host the configuration lies inside the tree, as /etc/fsvs does.
    const areas = [place === HOSTS[0] ? "etc/fsvs" : "conf", "waa"];
    const [FSVS_CONF, FSVS_WAA] = areas.map((area) => box.folder(`${place}/${area}`).path);
    const env = { NAME, PASSWORD: `secret-of-${NAME}`, FSVS_CONF, FSVS_WAA };
    const folder = box.folder(`${place}/etc`, tree).with({ env });
    follow(folder, "Store the login");
    return folder;
  };
  const admin = machine("admin", { motd: "first\n", "ssh/config": "shared\n", issue: "old\n" });
  follow(admin, "Add an account", "Fill the base");
  const hosts = HOSTS.map((name) =>
    machine(name, { hostname: name, "ssh/key": `key of ${name}`, motd: "first\n" }),
  );
  hosts[0].write({ "ssh/config": "special\n" });
  for (const host of hosts) follow(host, "Add an account", "Give a host its layer");
  const youngest = () => Number(box.must("svnlook", "youngest", "server/fleet"));

  const before = youngest();
  t.strictSame(await atOnce(hosts, commands("Connect a host")), []);
  t.equal(youngest(), before + HOSTS.length);

  admin.write({ motd: "second\n", "ssh/config": "shared, changed\n", "ssh/banner": "new\n" });
  admin.remove("issue");
  admin.commit();
  for (const host of hosts) host.write({ "ssh/key": `new key of ${host.env.NAME}` });
  t.strictSame(await atOnce(hosts, commands("Keep a host in step")), []);
  t.equal(youngest(), before + 2 * HOSTS.length + 1);

  box.must("svn", "export", "-q", `file://${server.path}/fleet/hosts`, "layers");
  t.equal(box.run("grep", "-r", "secret-of", "layers").status, 1);
  const filesOf = (folder) =>
    Object.fromEntries(Object.entries(folder.tree()).filter(([path]) => !path.startsWith("fsvs/")));
  for (const [index, name] of HOSTS.entries()) {
    const own = { hostname: name, "ssh/key": `new key of ${name}` };
    if (index === 0) own["ssh/config"] = "special\n";
    t.strictSame(filesOf(hosts[index]), { ...admin.tree(), ...own }, `the tree of ${name}`);
    t.strictSame(filesOf(box.folder(`layers/${name}`)), own, `the layer of ${name}`);
  }

  const [first, second] = hosts;
  first.remove("ssh/config");
  follow(first, "Keep a host in step");
  t.equal(first.read("ssh/config"), "shared, changed\n");
  t.equal(first.ok("status") + second.ok("status"), "");

  const spy = machine("web2", {}, "spy");
  for (const path of ["hosts/web1", "hosts"])
    t.match(spy.fails("export", `${box.env.SERVER}/fleet/${path}`), "access rules");
  spy.ok("checkout", `${box.env.SERVER}/fleet/base`);
  spy.write({ motd: "defaced" });
  t.match(spy.fails("commit", "-mx"), "access rules");

  const copier = machine("mirror", {}, "copier");
  follow(copier, "Add an account", "Create a mirror");
  box.sh("cp server/fleet/conf/{svnserve.conf,passwd,authz} mirror/fleet/conf");
  follow(copier, "Fill the mirror", "Keep the mirror in step");
  const SERVER = await startServer(t, mirror);
  const restored = machine("web2", {}, "restored").with({ env: { SERVER } });
  follow(restored, "Restore a host");
  t.strictSame(restored.snapshot(), second.snapshot());
  restored.write({ hostname: "changed" });
  t.match(restored.fails("commit", "-mx"), "access rules");
});

for (const transport of ["svn", "http"]) {
  t.test(
    `${transport}: hosts that create their layers at the same moment all succeed`,
    async (t) => {
      const wc = await servedCopy(t, transport, {}, { commit: false });
      const names = HOSTS.slice(0, 4);
      const hosts = names.map((name) => wc.box.folder(name, { hostname: name }));
      for (const [index, host] of hosts.entries())
        host.ok("urls", `${wc.url}/hosts/${names[index]}`);
      // The hook holds each commit until all have begun, so all of them try to create hosts/.
      const arrived = wc.box.folder("arrived");
      arrived.chmod(".", 0o777);
      wc.server.hook(
        "pre-commit",
        `PATH=/usr/bin:/bin; cd '${arrived.path}'; touch "$2"
        for _ in $(seq 2000); do [ "$(ls | wc -l)" -lt ${names.length} ] || exit 0; sleep 0.1; done
        exit 1`,
      );
      t.strictSame(
        await atOnce(hosts, `'${FSVS}' commit -mfirst -omkdir_base=yes -otimeout=0`),
        [],
      );
      t.ok(Object.keys(arrived.tree()).length >= 2 * names.length - 1, "all but one had to retry");
      wc.ok("update");
      t.strictSame(
        wc.tree(),
        Object.fromEntries(names.map((name) => [`hosts/${name}/hostname`, name])),
      );
    },
  );
}
