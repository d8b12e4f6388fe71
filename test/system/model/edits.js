// What a person does to the files. Each has a `weight`, `run(world, wc)` and maybe `when`.
import { dirname } from "node:path";

export const PUBLIC_FILES = ["one", "two", "d/three", "d/e/four", "mnt/five", "mnt/d/six"];
const PRIVATE_FILES = ["key", "d/key"];
/** Readable by its mode, but in a private directory. */
const SHELTERED_FILE = "vault/note";

/** Nobody works in a mount point whose filesystem is away. */
export const isReachable = (world, wc, path) =>
  !path.startsWith("mnt/") || (wc === world.a ? world.mount.isPresent : wc === world.b);

export const pickFile = (world, wc) =>
  world.random.pick(world.filesOf(wc).filter((path) => isReachable(world, wc, path)));

export const pickName = (world, wc) =>
  world.random.pick(PUBLIC_FILES.filter((path) => isReachable(world, wc, path)));

/** Replaces the file's content or adds to it. `prepare` runs once its directory exists. */
export function write(world, wc, path, { kind = "TEXT", prepare = "" } = {}) {
  const redirection = world.random.pick([">", ">>"]);
  const line = `echo ${world.token(kind)} ${redirection}${path}`;
  world.sh(`mkdir -p ${dirname(path)}; ${prepare}${line}`, wc.root);
}

export function writePrivate(world, wc) {
  const path = world.random.pick([...PRIVATE_FILES, SHELTERED_FILE, pickName(world, wc)]);
  const prepare =
    path === SHELTERED_FILE ? "chmod 700 vault; " : `touch ${path}; chmod 600 ${path}; `;
  write(world, wc, path, { kind: wc.encrypts ? "SECRET" : "TEXT", prepare });
}

export const EDITS = {
  write: { weight: 14, run: (world, wc) => write(world, wc, pickName(world, wc)) },
  "write a private file": { weight: 7, run: writePrivate },
  "write a temporary file": { weight: 1, run: (world, wc) => write(world, wc, "d/scratch.tmp") },
  remove: {
    weight: 4,
    run(world, wc) {
      const path = world.random.pick([pickFile(world, wc) ?? "d", "d/e", "d", "vault"]);
      world.sh(`rm -rf ${path}`, wc.root);
    },
  },
  "change a mode": {
    weight: 1,
    run(world, wc) {
      const path = pickFile(world, wc);
      if (path) world.sh(`chmod u+x ${path}`, wc.root);
    },
  },
  link: {
    weight: 1,
    run: (world, wc) => world.sh(`ln -sfn ${pickName(world, wc)} link`, wc.root),
  },
};
