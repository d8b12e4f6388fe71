// Scratch systems, for what happens to /etc and / with the default folders.
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { Folder, FSVS, PROJECT, sandbox } from "../fixtures/sandbox.js";
import { directory, file, link } from "../fixtures/tree.js";

const succeeds = (command, ...args) => spawnSync(command, args).status === 0;

/** Test options for what needs programs that not every machine has. */
export function needs(...programs) {
  const missing = programs.filter((name) => !succeeds("sh", "-c", 'command -v "$0"', name));
  return missing.length > 0 ? { skip: `needs ${missing.join(", ")}` } : {};
}

export const needsNamespace = () =>
  succeeds("unshare", "-rm", "mount", "--rbind", "-o", "ro", "/usr", "/usr") &&
  fs.lstatSync("/lib").isSymbolicLink()
    ? {}
    : { skip: "needs a private mount namespace and a merged /usr" };

/** Puts dist/ and etc/ side by side in a folder, as an installation has them. */
export function install(folder) {
  for (const name of ["dist", "etc"])
    fs.cpSync(join(PROJECT, name), join(folder, name), { recursive: true });
  return join(folder, "dist/fsvs");
}

export const objects = (text) => text.split("\n").slice(0, -1).map(JSON.parse);

/** The log messages, the latest first. */
export const messages = (folder, ...words) =>
  objects(folder.ok("log", "--json", ...words)).map(({ message }) => message);

/** A folder that fsvs, which is in PATH, takes for / through the option softroot. */
export function softroot(t, literal) {
  const box = sandbox(t);
  box.write({ "bin/fsvs": link(FSVS) });
  const { path } = box.folder("root", literal);
  const { PATH, LANG, HOME, TMPDIR } = box.env;
  const env = { PATH: `${box.path}/bin:${PATH}`, LANG, HOME, TMPDIR, FSVS_SOFTROOT: path };
  return Object.assign(new Folder(path, env), { box });
}

const MOUNTS = `set -e
  mount --rbind -o ro /usr usr
  mount --rbind -o ro "$1" opt/node
  mount --rbind /proc proc
  mount --rbind /dev dev`;

/**
 * A small system with fsvs installed, in which `inside` runs a script as root. It borrows this
 * machine's /usr, read-only, in a mount namespace that ends with the script.
 */
export function machine(t, literal = {}) {
  const box = sandbox(t);
  const folders = ["usr", "opt/node", "proc", "dev", "run", "tmp", "root", "var"];
  const root = box.folder("root", {
    ...Object.fromEntries(folders.map((name) => [name, directory()])),
    ...Object.fromEntries(
      ["bin", "sbin", "lib", "lib64"].map((name) => [name, link(`usr/${name}`)]),
    ),
    "opt/bin/fsvs": link("/opt/fsvs/dist/fsvs"),
    "etc/passwd": "root:x:0:0:root:/root:/bin/sh\n",
    "etc/group": "root:x:0:\n",
    "etc/shadow": file("root:*:19000::::::\n", { mode: 0o600 }),
    "etc/hosts": "127.0.0.1 localhost\n",
    ...literal,
  });
  install(`${root.path}/opt/fsvs`);
  const env = { PATH: "/opt/bin:/opt/node:/usr/sbin:/usr/bin", HOME: "/root", LANG: "C.UTF-8" };
  const enter = ["unshare", "-rm", "sh", "-c", `${MOUNTS}; exec chroot . bash -ec "$2"`, "sh"];
  const inside = (script) => root.run(...enter, dirname(process.execPath), script, { env });
  return Object.assign(root, { inside });
}
