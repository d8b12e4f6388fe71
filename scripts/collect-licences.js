// Prints the licences of the npm packages whose code the build puts into dist/.
import * as fs from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";

process.chdir(join(import.meta.dirname, ".."));

function bundledPackages() {
  const vendors = fs
    .readdirSync("src", { recursive: true })
    .filter((file) => file.endsWith(".vendor.ts"));
  const { metafile } = buildSync({
    entryPoints: ["cli/bundles/main.ts", ...vendors].map((file) => `src/${file}`),
    bundle: true,
    platform: "node",
    format: "esm",
    outdir: "dist",
    write: false,
    metafile: true,
  });
  return Object.keys(metafile.inputs).flatMap(
    (file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? [],
  );
}

function notice(folder) {
  const { name, version, license } = JSON.parse(fs.readFileSync(`${folder}/package.json`, "utf8"));
  const texts = fs
    .readdirSync(folder)
    .filter((file) => /^(licen[cs]e|copying|notice)/i.test(file))
    .map((file) => fs.readFileSync(`${folder}/${file}`, "utf8").replaceAll("\r", "").trim());
  if (texts.length === 0) throw new Error(`${folder} is bundled, but holds no licence file`);
  return [`== ${name} ${version} (${license})`, ...texts].join("\n\n");
}

const folders = new Set(["node_modules/koffi", ...bundledPackages()]);
const notices = new Set(Array.from(folders, notice).sort());
console.log(["fsvs includes these libraries, each under its licence.", ...notices].join("\n\n"));
