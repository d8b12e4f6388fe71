// Builds dist/: the launcher, the bundle with its code cache, koffi's addon and the native library.
import { execFileSync, spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { bundleOptions, BUNDLES, FOR_NODE } from "./bundles.js";

process.chdir(join(import.meta.dirname, ".."));
const require = createRequire(import.meta.url);
const words = (variable, fallback = "") => (process.env[variable] ?? fallback).match(/\S+/g) ?? [];

function compileNative() {
  const sources = fs.readdirSync("native").filter((name) => name.endsWith(".c"));
  const [compiler, ...prefix] = words("CC", "cc");
  const args = [
    ...prefix,
    ...["-std=c11", "-Wall", "-Wextra", "-Werror", "-fPIC", "-shared", "-pthread"],
    ...["-fvisibility=hidden", "-fstack-protector-strong", "-Wl,-z,relro,-z,now"],
    ...words("CFLAGS", "-O2 -D_FORTIFY_SOURCE=2"),
    ...sources.map((name) => `native/${name}`),
    ...["-o", "dist/lib/libfsvs.so", ...words("LDFLAGS")],
    // The program finds the functions of both through this library.
    ...["-Wl,--no-as-needed", "-l:libmd.so.0", "-l:libxxhash.so.0"],
  ];
  execFileSync(compiler, args, { stdio: "inherit" });
}

function bundle() {
  for (const name of BUNDLES) buildSync(bundleOptions(name));
  buildSync({
    ...FOR_NODE,
    entryPoints: ["src/cli/launcher.ts"],
    outfile: "dist/fsvs",
    banner: { js: "#!/usr/bin/env node" },
  });
  fs.chmodSync("dist/fsvs", 0o755);
  // Tells Node that the launcher is CommonJS, whatever lies above it.
  fs.writeFileSync("dist/package.json", '{ "type": "commonjs" }\n');

  // Large libraries get a bundle each, which loadVendor reads only for the commands that need it.
  const vendors = fs
    .readdirSync("src", { recursive: true })
    .filter((file) => file.endsWith(".vendor.ts"));
  for (const file of vendors) {
    const outfile = `dist/lib/${file.replace(/^.*\/|\.vendor\.ts$/g, "")}.cjs`;
    const metaUrl = 'const importMetaUrl = require("node:url").pathToFileURL(__filename).href;';
    buildSync({
      ...FOR_NODE,
      entryPoints: [`src/${file}`],
      outfile,
      minify: true,
      legalComments: "eof",
      banner: { js: metaUrl },
      define: { "import.meta.url": "importMetaUrl" },
    });
  }
}

function copyAddon() {
  const folder = dirname(require.resolve(`@koromix/koffi-linux-${process.arch}`));
  const build = fs.readdirSync(folder).find((name) => name.startsWith("linux_"));
  fs.copyFileSync(join(folder, build, "koffi.node"), "dist/lib/koffi.node");
}

/** The cache holds the functions that a run has compiled, so it is taken from real commands. */
function writeCodeCache() {
  const scratch = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "fsvs-build-")));
  const program = resolve("dist/fsvs");
  const env = {
    PATH: process.env.PATH,
    FSVS_WAA: `${scratch}/waa`,
    FSVS_CONF: `${scratch}/conf`,
    FSVS_LOCAL_REPO: `${scratch}/local`,
  };
  const attempt = (...args) =>
    spawnSync(process.execPath, args, { cwd: `${scratch}/tree`, env, encoding: "utf8" });
  const run = (...args) => {
    const { status, stderr } = attempt(...args);
    if (status !== 0) throw new Error(`the built program does not run:\n${stderr}`);
  };
  try {
    for (const folder of ["waa", "conf", "tree/folder"])
      fs.mkdirSync(`${scratch}/${folder}`, { recursive: true });
    fs.writeFileSync(`${scratch}/tree/folder/changed`, "old");
    fs.writeFileSync(`${scratch}/cache.cjs`, `require(${JSON.stringify(program)}).launch(true);`);
    run(program, "urls", `file://${scratch}/repository`);
    run(program, "ignore", "./**~");
    run(program, "_build-new-list");
    for (const name of ["changed", "new", "ignored~"])
      fs.writeFileSync(`${scratch}/tree/folder/${name}`, "new");
    run(`${scratch}/cache.cjs`, "status", "-o", "change_check=dir", ".");

    // These need libsvn. Where that is missing, they still leave a cache of what ran before it.
    for (const folder of ["waa", "conf", "tree"]) {
      fs.rmSync(`${scratch}/${folder}`, { recursive: true, force: true });
      fs.mkdirSync(`${scratch}/${folder}`);
    }
    for (const words of [["save"], ["save"], ["commit", "-m", "again"], ["update"]]) {
      fs.appendFileSync(`${scratch}/tree/file`, "more");
      attempt(`${scratch}/cache.cjs`, ...words);
    }
  } finally {
    fs.rmSync(scratch, { recursive: true });
  }
}

fs.rmSync("dist", { recursive: true, force: true });
fs.mkdirSync("dist/lib", { recursive: true });
compileNative();
bundle();
copyAddon();
writeCodeCache();
