// The tools that build for another architecture, and run its programs under qemu-user.
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { resolve } from "node:path";

const ARCHITECTURES = {
  x64: { debian: "amd64", machine: "x86_64", loader: "ld-linux-x86-64.so.2" },
  arm64: { debian: "arm64", machine: "aarch64", loader: "ld-linux-aarch64.so.1" },
};
const LIBRARIES = ["libstdc++6", "libmd0", "libxxhash0", "libsvn1", "libpcre2-8-0", "libgdbm6"];

const script = (path, ...words) => execFileSync(path, words, { stdio: ["ignore", 2, 2] });

/** Fetches koffi's package for `arch`, as package-lock.json pins it, and returns its folder. */
export function foreignAddon(arch) {
  const name = `@koromix/koffi-linux-${arch}`;
  const { packages } = JSON.parse(fs.readFileSync("package-lock.json", "utf8"));
  const { version, integrity } = packages[`node_modules/${name}`];
  script("scripts/fetch/npm-package.sh", name, version, integrity);
  return `.cache/pinned/${name}`;
}

/** Installs and unpacks what is missing. Each tool is a list of words that start it. */
export function crossTools(arch) {
  const { debian, machine, loader } = ARCHITECTURES[arch];
  const triplet = `${machine}-linux-gnu`;
  const root = resolve(`.cache/libraries-${arch}`);
  const compiler = `gcc-${triplet.replace("_", "-")}`;
  script("scripts/install-packages.sh", compiler, `libc6-dev-${debian}-cross`, "qemu-user");
  script("scripts/fetch/debian-root.sh", root, debian, ...LIBRARIES);
  const folders = [`${root}/lib/${triplet}`, `${root}/usr/lib/${triplet}`];
  const loaderPath = folders.map((folder) => `${folder}/${loader}`).find(fs.existsSync);
  return {
    // Named by -L, that folder's libc would be found before the compiler's own.
    compiler: [`${triplet}-gcc`, ...folders.map((folder) => `-Wl,-L,${folder}`)],
    strip: `${triplet}-strip`,
    // qemu's own -L would show the program that folder in place of /.
    emulator: [`/usr/bin/qemu-${machine}`, loaderPath, "--library-path", folders.join(":")],
  };
}
