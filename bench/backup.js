// The rows that compare a first save and a restore with git, restic and borg.
import { compare, run, sh, verdict } from "./measure.js";
import { copyOf, countEntries, fresh, generated, kept, peer } from "./trees.js";

/** For each tool: its environment, and the scripts that store a tree and restore it. */
const TOOLS = {
  git: (home) => ({
    env: { GIT_DIR: `${home}/git`, GIT_WORK_TREE: "." },
    setUp: "git init -q",
    save: "git add -A; git -c user.name=bench -c user.email=bench@localhost -c gc.auto=0 commit -q -m first",
    restore: "git checkout -qf",
  }),
  restic: (home) => ({
    env: { RESTIC_REPOSITORY: `${home}/restic`, RESTIC_PASSWORD: "bench", HOME: home },
    setUp: "restic -q init",
    save: "restic -q backup .",
    restore: "restic -q restore latest --target .",
  }),
  borg: (home) => ({
    env: { BORG_REPO: `${home}/borg`, HOME: home },
    setUp: "borg init -e none",
    save: "borg create ::first .",
    restore: "borg extract ::first",
  }),
};

/** Every program's time includes getting what it wrote onto the disk. */
function flushed({ argv, ...rest }) {
  sh("/", "sync");
  return { ...rest, argv: ["sh", "-ec", '"$@"; sync', "sh", ...argv] };
}

const step = (tool, name, cwd) => ({ argv: ["sh", "-ec", tool[name]], cwd, env: tool.env });

function firstSave(name, home, tree) {
  if (name === "fsvs") return flushed(peer(name, home, tree).command("save", "-q", "-m", "first"));
  const tool = TOOLS[name](home);
  run(step(tool, "setUp", tree));
  return flushed(step(tool, "save", tree));
}

function restore(name, tree) {
  const home = kept(`saved-${name}`, (path) => run(firstSave(name, path, tree)));
  if (name !== "fsvs") return flushed(step(TOOLS[name](home), "restore", fresh("restored")));
  const url = peer(name, home, tree).run("urls", "dump", "%u");
  return flushed(peer(name, fresh("restoring"), fresh("restored")).command("checkout", "-q", url));
}

const each = (make) =>
  Object.fromEntries(["fsvs", ...Object.keys(TOOLS)].map((name) => [name, () => make(name)]));

export const BACKUP_ROWS = {
  backup() {
    const tree = copyOf("/usr/include");
    console.log(`  ${countEntries(tree)} entries`);
    const fastest = ({ restic, borg }) => Math.min(restic.time, borg.time);
    const saved = compare(
      each((name) => firstSave(name, fresh("first-commit"), tree)),
      3,
    );
    verdict("first save against git", saved.fsvs.time / saved.git.time, 1);
    verdict("against the faster of restic and borg", saved.fsvs.time / fastest(saved), 1.5);
    const restored = compare(
      each((name) => restore(name, tree)),
      3,
    );
    verdict("checkout against the faster of them", restored.fsvs.time / fastest(restored), 1);
  },

  "large-save"() {
    const flat = kept("flat-100000", (root) =>
      sh(root, "seq 100000 | sed s/^/message-/ | xargs touch"),
    );
    const save = (tree) => () => firstSave("fsvs", fresh("first-commit"), tree);
    const { directory } = compare(
      { "50,000 entries": save(generated(50_000)), directory: save(flat) },
      1,
    );
    verdict("one directory of 100,000 entries", directory.time / 1000, 30, "s");
  },
};
