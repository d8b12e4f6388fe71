// The trees and repositories that the rows work on. Each is made once, and kept in BENCH_DIR.
import * as fs from "node:fs";
import { join, resolve } from "node:path";
import { FSVS, ORIGINAL, PROJECT } from "../test/fixtures/sandbox.js";
import { run, sh } from "./measure.js";

export const BENCH_DIR = resolve(process.env.BENCH_DIR ?? join(PROJECT, ".cache/bench"));
const PROGRAMS = { fsvs: FSVS, original: ORIGINAL };

/** The folder `name`, filled by `make` unless an earlier run has finished that. */
export function kept(name, make) {
  const path = join(BENCH_DIR, name);
  if (fs.existsSync(`${path}.ready`)) return path;
  console.log(`  (preparing ${name})`);
  make(fresh(name));
  fs.writeFileSync(`${path}.ready`, "");
  return path;
}

export function fresh(name) {
  const path = join(BENCH_DIR, name);
  fs.rmSync(path, { recursive: true, force: true });
  fs.mkdirSync(path, { recursive: true });
  return path;
}

/** Small files, 24 to a directory, in three levels. */
export const generated = (entries) =>
  kept(`tree-${entries}`, (root) => {
    for (let made = 0, leaf = 0; made < entries; leaf++) {
      const folder = `${root}/package-${Math.floor(leaf / 900)}/module-${Math.floor(leaf / 30) % 30}/part-${leaf % 30}`;
      fs.mkdirSync(folder, { recursive: true });
      made += 1 + Number(leaf % 30 === 0) + Number(leaf % 900 === 0);
      for (let index = 0; index < 24 && made < entries; index++, made++) {
        fs.writeFileSync(`${folder}/source-file-${index}.txt`, `file ${made}\n`.repeat(10));
      }
    }
  });

/** 50,000 entries in a tree of their own, since commits change it. */
export const editedTree = () =>
  kept("edited-50000", (root) => sh(root, 'cp -a "$1/." .', generated(50_000)));

/** Whatever of a real folder the caller may read. */
export const copyOf = (folder) =>
  kept(`copy${folder.replaceAll("/", "-")}`, (root) => sh(root, 'cp -a "$1/." . || true', folder));

/** The files of a small Debian system, with systemd and apt. */
export const debianRoot = () =>
  kept("debian-root", (root) => {
    const script = join(PROJECT, "scripts/fetch/debian-root.sh");
    sh("/", '"$1" "$2" "$(dpkg --print-architecture)" "?essential" apt systemd perl', script, root);
  });

export const countEntries = (tree) => Number(sh(tree, "find . -printf . | wc -c"));

/** One program with its own WAA, configuration and repository in the folder `home`. */
export function peer(name, home, tree) {
  const env = { FSVS_WAA: `${home}/waa`, FSVS_CONF: `${home}/conf` };
  for (const folder of Object.values(env)) fs.mkdirSync(folder, { recursive: true });
  if (name === "fsvs") env.FSVS_LOCAL_REPO = `${home}/local`;
  const command = (...words) => ({ argv: [PROGRAMS[name], ...words], cwd: tree, env });
  return {
    home,
    url: `file://${home}/repository`,
    command,
    run: (...words) => run(command(...words)).stdout,
  };
}

/** With a new, empty repository. */
export function started(name, home, tree) {
  const program = peer(name, home, tree);
  sh(home, "svnadmin create repository");
  program.run("urls", program.url);
  return program;
}

const homeName = (kind, name, tree) => `${kind}-${name}-${tree.replace(/.*\//, "")}`;

/** With an entry list of the tree, which is all that status needs. */
export function listed(name, tree, patterns = []) {
  const home = kept(homeName(`listed${patterns.length}`, name, tree), (path) => {
    const program = started(name, path, tree);
    if (patterns.length > 0) program.run("ignore", ...patterns);
    // FSVS 1.2 counts in seconds.
    sh(path, "sleep 1");
    program.run("_build-new-list", "-q");
  });
  return peer(name, home, tree);
}

/** With the tree committed. */
export function committed(name, tree) {
  return peer(
    name,
    kept(homeName("committed", name, tree), (path) =>
      started(name, path, tree).run("commit", "-q", "-m", "first"),
    ),
    tree,
  );
}

export function git(tree) {
  const command = (home, ...words) => ({
    argv: [
      "git",
      "-c",
      "user.name=bench",
      "-c",
      "user.email=bench@localhost",
      "-c",
      "gc.auto=0",
      ...words,
    ],
    cwd: tree,
    env: { GIT_DIR: `${home}/git`, GIT_WORK_TREE: tree },
  });
  const home = kept(homeName("committed", "git", tree), (path) => {
    for (const words of [
      ["init", "-q"],
      ["add", "-A"],
      ["commit", "-q", "-m", "first"],
    ])
      run(command(path, ...words));
  });
  return { command: (...words) => command(home, ...words) };
}

export function floor(tree) {
  const home = kept(homeName("listed", "floor", tree), (path) => {
    sh(
      path,
      'cc -O2 -Wall -Wextra -Werror -pthread -o floor "$1"',
      join(import.meta.dirname, "floor.c"),
    );
    sh(
      tree,
      String.raw`find . -mindepth 1 -printf '%h\t%p\0' | sort -zs -t "$(printf '\t')" -k1,1 | cut -z -f2 >"$1/paths"`,
      path,
    );
  });
  return { argv: [`${home}/floor`, `${home}/paths`], cwd: tree };
}
