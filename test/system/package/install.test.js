import * as fs from "node:fs";
import t from "tap";
import { PROJECT, sandbox } from "../../fixtures/sandbox.js";
import { make, mustMake } from "./make.js";

/** Uses the program, and the ignore lists that it must find beside itself. */
function checkProgram(t, box, program) {
  const wc = box.folder("wc", { hosts: "text", "hosts~": "a leftover" }).with({ program });
  wc.ok("urls", `${box.repository()}/trunk`);
  wc.ok("ignore", "--preset", "etc");
  wc.ok("save");
  t.equal(box.must("svn", "ls", `file://${box.path}/repository/trunk`), "hosts\n");
}

t.test("make install fills PREFIX below DESTDIR, and the result can be moved", async (t) => {
  const box = sandbox(t);
  const stage = box.folder("the $(stage)", { "opt/x y/lib/fsvs/dist/lib/stale.cjs": "" });
  process.umask(0o077);
  mustMake(box, "install", `DESTDIR=${stage.path}`, "PREFIX=/opt/x y");
  process.umask(0o022);
  box.must("mv", `${stage.path}/opt/x y`, "prefix");
  const prefix = box.folder("prefix");

  t.equal(prefix.must("find", ".", "!", "-perm", "-o=r"), "");
  t.equal(stage.must("find", ".", "!", "-type", "d"), "", "no hook or timer is set up");
  t.equal(prefix.must("ls", "lib/fsvs"), "dist\netc\nman\n");
  t.notMatch(prefix.must("ls", "lib/fsvs/dist/lib"), "stale");
  t.match(prefix.read("lib/fsvs/dist/licences.txt"), /^== koffi .*Permission is hereby/ms);
  t.equal(prefix.read("share/man/man1/fsvs.1"), fs.readFileSync(`${PROJECT}/man/fsvs.1`, "latin1"));
  t.match(prefix.must("ls", "share/man/man5"), "fsvs-options.5\n");
  t.match(prefix.read("share/bash-completion/completions/fsvs"), "complete ");
  t.match(prefix.read("share/zsh/site-functions/_fsvs"), "#compdef fsvs");
  checkProgram(t, box, `${prefix.path}/bin/fsvs`);
});

t.test("with PRIVATE_NODE=no, it runs on the Node in PATH", async (t) => {
  const box = sandbox(t);
  mustMake(box, "install", `PREFIX=${box.path}/prefix`, "PRIVATE_NODE=no");
  t.equal(box.must("find", "prefix", "-name", "node"), "");
  checkProgram(t, box, `${box.path}/prefix/bin/fsvs`);
});

t.test("a relative PREFIX is refused", async (t) => {
  const box = sandbox(t);
  const { status, stderr } = make(box, "install", `DESTDIR=${box.path}/`, "PREFIX=relative");
  t.equal(status, 2);
  t.match(stderr, "PREFIX must be an absolute path, not: relative\n");
});

t.test("npm installs the tarball with no other package", async (t) => {
  const box = sandbox(t);
  // Packing a copy without scripts keeps npm from rebuilding the dist/ that other tests are using.
  const manifest = JSON.parse(fs.readFileSync(`${PROJECT}/package.json`, "utf8"));
  const copy = box.folder("copy", { "package.json": JSON.stringify({ ...manifest, scripts: {} }) });
  copy.must("cp", "-R", ...[".gitignore", ...manifest.files].map((f) => `${PROJECT}/${f}`), ".");
  const tarball = box.must("npm", "pack", "--silent", "./copy").trim();
  box.remove("copy");
  box.must("npm", "install", "-g", "--offline", "--prefix", `${box.path}/prefix`, `./${tarball}`);
  t.notMatch(box.must("ls", "prefix/lib/node_modules/fsvs"), "node_modules");
  checkProgram(t, box, `${box.path}/prefix/bin/fsvs`);
});
