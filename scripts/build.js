// Builds dist/: the launcher, the bundle with its code cache, koffi's addon and the native library.
import * as fs from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { buildSync } from "esbuild";
import { writeCodeCache } from "./build/code-cache.js";
import { compileLibrary, copyAddon } from "./build/native.js";
import { bundleOptions, BUNDLES, FOR_NODE } from "./bundles.js";

process.chdir(join(import.meta.dirname, ".."));
const require = createRequire(import.meta.url);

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

fs.rmSync("dist", { recursive: true, force: true });
fs.mkdirSync("dist/lib", { recursive: true });
compileLibrary("dist");
bundle();
copyAddon(dirname(require.resolve(`@koromix/koffi-linux-${process.arch}`)), "dist");
writeCodeCache("dist/fsvs", [process.execPath]);
