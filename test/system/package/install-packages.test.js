// The script meets stand-ins for dpkg and apt, so that the machine stays as it is.
import t from "tap";
import { PROJECT, sandbox } from "../../fixtures/sandbox.js";
import { file } from "../../fixtures/tree.js";

const script = (text) => file(`#!/bin/sh\n${text}\n`, { mode: 0o755 });

/** An Ubuntu with t64 names, where apt knows nothing until it has been updated. */
function ubuntu(t, { installed = "", user = 0, update = 0 } = {}) {
  const box = sandbox(t);
  box.write({ calls: "" });
  const tools = box.folder("tools", {
    "dpkg-query": script(`for name in ${installed}; do
      case " $* " in *" $name "*) echo installed ;; esac
    done`),
    "apt-cache": script('grep -q update calls && [ "$2" = libgdbm6t64 ]'),
    "apt-get": script(`echo "$@" >>calls; [ "$1" != update ] || exit ${update}`),
    id: script(`echo ${user}`),
    sudo: script("exit 1"),
  });
  const program = `${PROJECT}/scripts/install-packages.sh`;
  return box.with({ program, env: { PATH: `${tools.path}:${box.env.PATH}` } });
}

t.test("what is there needs neither apt nor root", async (t) => {
  const machine = ubuntu(t, { installed: "gcc libgdbm6t64", user: 1000 });
  t.equal(machine.ok("gcc", "libgdbm6"), "");
  t.equal(machine.read("calls"), "");
});

t.test("what is missing is installed by its local name, though one source is down", async (t) => {
  const machine = ubuntu(t, { installed: "gcc", update: 100 });
  machine.ok("libgdbm6", "gcc", "libsvn1");
  t.match(machine.read("calls"), /^update .*\ninstall .*=\d+ libgdbm6t64 libsvn1\n$/);
});

t.test("without root, or with APT=no, it says what to install", async (t) => {
  for (const machine of [ubuntu(t, { user: 1000 }), ubuntu(t).with({ env: { APT: "no" } })]) {
    const { status, stderr } = machine.fsvs("libsvn1");
    t.equal(status, 1);
    t.match(stderr, /As root, run: .*apt-get install libsvn1\n$/);
    t.equal(machine.read("calls"), "");
  }
});

t.test("a Node that is too old is named", async (t) => {
  const box = sandbox(t);
  const check = (version) =>
    box.run(`${PROJECT}/scripts/check-node.sh`, {
      env: { PATH: box.folder("tools", { node: script(`echo ${version}`), npm: script("") }).path },
    });
  for (const version of ["v18.19.1", "v20.9.0", "v20.10.0"])
    t.match(check(version), {
      status: 1,
      stderr: `Node 20.11 or later in PATH (found: ${version})`,
    });
  for (const version of ["v20.11.0", "v22.1.0", "v100.0.0"]) t.equal(check(version).status, 0);
});
