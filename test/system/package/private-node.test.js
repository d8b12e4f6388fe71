// The tarball stands for all that carry the private Node.
import * as fs from "node:fs";
import t from "tap";
import { PROJECT, sandbox } from "../../fixtures/sandbox.js";
import { file } from "../../fixtures/tree.js";
import { built, make, PINNED_NODE, PINNED_VERSION } from "./make.js";

const script = (text) => file(`#!/bin/sh\n${text}\n`, { mode: 0o755 });

const box = sandbox(t);
box.must("tar", "-xf", built(box, "tarball"));
box.must("mv", "fsvs", "moved; $HOME");
const dist = `${box.path}/moved; $HOME/lib/fsvs/dist`;
box.must("ln", "-s", "moved; $HOME/bin/fsvs", "link");
const program = `${box.path}/link`;

box.write({
  "tools/node": script("exit 9"),
  "stop.cjs": "process.exit(9);",
  "broken.cnf": "nodejs_conf = missing\n[",
});
/** Each of these would stop a Node, or make it say something. */
const MEANT_FOR_NODE = {
  NODE_OPTIONS: `--require ${box.path}/stop.cjs`,
  NODE_DEBUG: "module",
  NODE_DEBUG_NATIVE: "MKSNAPSHOT",
  OPENSSL_CONF: `${box.path}/broken.cnf`,
};
const env = {
  ...MEANT_FOR_NODE,
  NODE_EXTRA_CA_CERTS: `${box.path}/missing.pem`,
  NODE_PATH: "/mine",
  v8_flags: "not for Node",
  PATH: `${box.path}/tools:/usr/bin:/bin`,
};
const tree = (name, literal) => box.folder(name, literal).with({ program, env });

t.test("no variable reaches the private Node", async (t) => {
  box.write({ "idle.cjs": "" });
  for (const [name, value] of Object.entries(MEANT_FOR_NODE)) {
    const { status, stderr } = box.run(PINNED_NODE, "idle.cjs", { env: { [name]: value } });
    t.ok(status !== 0 || stderr !== "", `${name} is heeded by Node itself`);
  }
  const wc = tree("quiet", { hosts: "text" });
  t.match(wc.fsvs("save", "-qq"), { status: 0, stderr: /^$/ });
  t.equal(wc.ok("cat", "hosts"), "text");
  t.equal(box.must(`${dist}/lib/node`, "--version"), `v${PINNED_VERSION}\n`);
});

t.test("as Node starts, it finds none of them, and no OpenSSL settings", async (t) => {
  const folder = box.folder("probe", { "lib/node": script('printf "%s\\n" "$@"; /usr/bin/env') });
  folder.must("cp", `${dist}/fsvs`, ".");
  const given = folder.with({ program: "./fsvs", env }).ok();
  t.match(given, /^--openssl-config=\/dev\/null\n.*^HOME=/ms);
  t.notMatch(given, /^(PATH=|NODE_|OPENSSL_)/m);
});

t.test("autosave starts its saves in the same way", async (t) => {
  const wc = tree("listed", { hosts: "one" });
  wc.ok("save");
  wc.write({ hosts: "and two" });
  box.write({ "conf/autosave": `${wc.path}\n` });
  t.match(wc.fsvs("autosave"), { status: 0, stderr: /^$/ });
  t.equal(wc.ok("cat", "hosts"), "and two");
});

t.test("a pipe, an editor and a tunnel get the user's own environment", async (t) => {
  const seen = (name) => `cat /proc/$$/environ >${box.path}/${name}.seen`;
  box.write({ editor: script(`${seen("editor")}; echo message >"$1"`) });
  box.write({ tunnel: script(`${seen("tunnel")}; exec svnserve -t`) });
  const wc = tree("children", { piped: "" }).with({
    env: { EDITOR: `${box.path}/editor`, SVN_SSH: `${box.path}/tunnel` },
  });
  wc.ok("urls", `${box.repository().replace("file://", "svn+ssh://localhost")}/trunk`);
  wc.ok("prop-set", "fsvs:commit-pipe", `${seen("pipe")}; readlink /proc/$PPID/exe`, "piped");
  // Bytes that are no UTF-8 make fsvs read its environment from /proc.
  wc.must("env", "NODE_NAME=caf\xe9", program, "commit");

  for (const name of ["pipe", "editor", "tunnel"]) {
    const pairs = box.read(`${name}.seen`).split("\0");
    const expected = Object.entries({ ...env, NODE_NAME: "caf\xe9" }).map((pair) => pair.join("="));
    t.strictSame(
      pairs.filter((pair) => /^(node|openssl|path|v8)/i.test(pair)).sort(),
      expected.sort(),
      name,
    );
  }
  t.equal(
    box.must("svn", "cat", `file://${box.path}/repository/trunk/piped`),
    `${dist}/lib/node\n`,
  );
});

t.test("words that Node knows as its own options go to fsvs", async (t) => {
  t.match(tree("options").ok("--version"), /^FSVS/i);
  t.match(tree("options").fails("--inspect"), /^fsvs: .*--inspect/);
});

t.test("a starter without its Node says so", async (t) => {
  const folder = box.folder("alone");
  folder.must("cp", `${dist}/fsvs`, ".");
  t.equal(
    folder.with({ program: "./fsvs" }).fails("status"),
    `fsvs: cannot run ${folder.path}/lib/node (No such file or directory): install fsvs again\n`,
  );
});

t.test("Node's licence is there", async (t) => {
  t.match(fs.readFileSync(`${dist}/licences.txt`, "utf8"), `\n== node ${PINNED_VERSION} `);
  t.match(fs.readFileSync(`${dist}/node-licence.txt`, "utf8"), "Permission is hereby granted");
});

t.test("a download is used only if it has the pinned checksum", async (t) => {
  const project = box.folder("project", {
    "source/package/file": "as published",
    // A stand-in, which puts the archive where the last but one argument says.
    "tools/npm": script('[ $# = 1 ] || { shift $(($# - 2)); cp served.tgz "$1"; }'),
  });
  const serve = () => project.sh("tar -czf served.tgz -C source package");
  serve();
  const pin = `sha512-${project.sh("openssl sha512 -binary served.tgz | base64 -w0")}`;
  const fetch = (name) =>
    project
      .with({ env: { PATH: `${project.path}/tools:${box.env.PATH}` } })
      .run(`${PROJECT}/scripts/fetch/npm-package.sh`, name, "1.0.0", pin);
  t.equal(fetch("good").status, 0);
  t.equal(project.read(".cache/pinned/good/file"), "as published");

  project.write({ "source/package/file": "changed" });
  serve();
  t.match(fetch("bad"), { status: 1, stderr: "bad 1.0.0 does not have the pinned checksum" });
  t.equal(project.must("ls", ".cache/pinned"), "bad.lock\ngood\ngood.lock\n");
});

t.test("settings that cannot be met are refused", async (t) => {
  const other = process.arch === "x64" ? "arm64" : "x64";
  for (const [words, cause] of [
    [["deb", "LEVEL=fast"], "LEVEL must be a digit"],
    [["deb", "ARCH=vax"], "pins no node-linux-vax"],
    [["deb", "PRIVATE_NODE=no"], "only for make install"],
    [["install", "PRIVATE_NODE=maybe"], "PRIVATE_NODE must be yes or no"],
    [["install", "PRIVATE_NODE=no", `ARCH=${other}`], "needs the private Node"],
  ])
    t.match(make(box, ...words, `OUT=${box.path}/out`, `DESTDIR=${box.path}/out`), {
      status: 2,
      stderr: cause,
    });
  t.notOk(fs.existsSync(`${box.path}/out`));
});
