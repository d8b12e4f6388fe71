// Usage: node scripts/package/add-node.js DIST ARCH
// Gives a copy of dist/ its private Node, and fits it to that Node and architecture.
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { resolve } from "node:path";
import { writeCodeCache } from "../build/code-cache.js";
import { compileLibrary, compileStarter, copyAddon } from "../build/native.js";
import { crossTools, foreignAddon } from "./cross.js";

const [dist, arch] = [resolve(process.argv[2]), process.argv[3]];
const [node, launcher] = [`${dist}/lib/node`, `${dist}/launcher.cjs`];
const pinned = `.cache/pinned/node-linux-${arch}`;

const { compiler, strip = "strip", emulator = [] } = arch === process.arch ? {} : crossTools(arch);
if (arch !== process.arch) {
  compileLibrary(dist, compiler);
  copyAddon(foreignAddon(arch), dist);
}

// The starter takes the place of the script, whose first line would take a Node from PATH.
fs.writeFileSync(launcher, fs.readFileSync(`${dist}/fsvs`, "utf8").replace(/^#!.*\n/, ""));
compileStarter(`${dist}/fsvs`, compiler);

const stripped = (...words) => execFileSync(strip, ["--strip-unneeded", "-R.comment", ...words]);
stripped("-o", node, `${pinned}/bin/node`);
stripped(`${dist}/fsvs`, `${dist}/lib/libfsvs.so`, `${dist}/lib/koffi.node`);
fs.chmodSync(`${dist}/lib/libfsvs.so`, 0o644);

const { version } = JSON.parse(fs.readFileSync(`${pinned}/package.json`, "utf8"));
// Debian allows no copy of its common licences in a package's copyright file, and Node's has some.
fs.copyFileSync(`${pinned}/LICENSE`, `${dist}/node-licence.txt`);
const pointer = "See node-licence.txt, in the folder dist of this installation.";
fs.appendFileSync(`${dist}/licences.txt`, `\n== node ${version} (MIT and others)\n\n${pointer}\n`);

writeCodeCache(launcher, [...emulator, node]);
