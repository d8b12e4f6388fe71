// The rows that compare a first save and a restore with git, restic and borg.
import { basename } from "node:path";
import { compare, run, sh, timed, verdict } from "./measure.js";
import { copyOf, countEntries, debianRoot, fresh, generated, kept, peer } from "./trees.js";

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

const savedHome = (name, tree) =>
  kept(`saved-${name}-${basename(tree)}`, (path) => run(firstSave(name, path, tree)));

/** fsvs and FSVS 1.2 both read the repository that `save` has written. */
function restore(name, tree, command = "checkout") {
  if (name in TOOLS)
    return flushed(step(TOOLS[name](savedHome(name, tree)), "restore", fresh("restored")));
  const url = peer("fsvs", savedHome("fsvs", tree), tree).run("urls", "dump", "%u");
  return flushed(peer(name, fresh("restoring"), fresh("restored")).command(command, "-q", url));
}

const each = (make) =>
  Object.fromEntries(["fsvs", ...Object.keys(TOOLS)].map((name) => [name, () => make(name)]));

function againstBackupTools(tree) {
  console.log(`  ${countEntries(tree)} entries, ${sh(tree, "du -sm | cut -f1").trim()} MB`);
  const fastest = ({ restic, borg }) => Math.min(restic.time, borg.time);
  const saved = compare(
    each((name) => firstSave(name, fresh("first-commit"), tree)),
    3,
  );
  verdict("first save against git", saved.fsvs.time / saved.git.time, 1);
  verdict("against the faster of restic and borg", saved.fsvs.time / fastest(saved), 1.5);
  const restored = compare(
    {
      ...each((name) => restore(name, tree)),
      export: () => restore("fsvs", tree, "export"),
      "export by FSVS 1.2": () => restore("original", tree, "export"),
    },
    3,
  );
  const exported = restored.export.time;
  verdict("checkout against the faster of them", restored.fsvs.time / fastest(restored), 1);
  verdict("export against the faster of them", exported / fastest(restored), 1);
  verdict("export against FSVS 1.2", exported / restored["export by FSVS 1.2"].time, 1);
}

/** One run each. Returns the times. */
function wholeMachine(entries, memoryLimit) {
  const tree = generated(entries);
  const program = peer("fsvs", fresh("first-commit"), tree);
  const url = () => program.run("urls", "dump", "%u");
  const commands = {
    "first save": () => program.command("save", "-q", "-m", "first"),
    checkout: () =>
      peer("fsvs", fresh("restoring"), fresh("restored")).command("checkout", "-q", url()),
    verify: () => program.command("verify", "-q"),
  };
  return Object.entries(commands).map(([name, command]) => {
    const { time, memory } = timed(command(), true);
    const what = `${name} of ${entries} entries in ${(time / 1000).toFixed(1)} s, using`;
    verdict(what, memory, memoryLimit, "MB");
    return [name, time];
  });
}

export const BACKUP_ROWS = {
  backup: () => againstBackupTools(copyOf("/usr/include")),

  "backup-root": () => againstBackupTools(debianRoot()),

  "repository-size"() {
    const [onePass, libsvn] = [1000, 0].map((least) => {
      const program = peer("fsvs", fresh("first-commit"), copyOf("/usr/include"));
      program.run("save", "-q", "-m", "first", "-o", `one_pass_entries=${least}`);
      return Number(sh(program.home, "du -sb local | cut -f1"));
    });
    verdict(`${onePass} bytes against libsvn's ${libsvn}`, onePass / libsvn, 1);
  },

  "entries-300k": () => wholeMachine(300_000, 300),

  "entries-1m"() {
    const small = new Map(wholeMachine(100_000));
    for (const [name, time] of wholeMachine(1_000_000, 500))
      verdict(`${name} of ten times the entries`, time / small.get(name), 12);
  },

  "save-directory"() {
    const flat = kept("flat-100000", (root) =>
      sh(root, "seq 100000 | sed s/^/message-/ | xargs touch"),
    );
    const { fsvs } = compare({ fsvs: () => firstSave("fsvs", fresh("first-commit"), flat) }, 1);
    verdict("one directory of 100,000 entries", fsvs.time / 1000, 30, "s");
  },
};
