// The machine that the model plays on, and what the model knows about it without asking fsvs.
//
//   a/         a working copy of shared/trunk
//   a/inner/   a nested one, of the local repository that save makes
//   a/mnt/     where the filesystem on disk/ comes and goes
//   b/         a second working copy of shared/trunk
import * as fs from "node:fs";
import { FSVS } from "../../fixtures/sandbox.js";
import { isWithin, readDisk } from "./contents.js";
import { Random } from "./random.js";

const quoted = (word) => (/^[\w./:,=@+-]+$/.test(word) ? word : `"${word}"`);

export class World {
  /** Lines of shell that do it all again. */
  transcript = [];
  /** Tokens that no repository may show. */
  secrets = new Set();
  /** Tokens that a purge or a prune was asked to drop. */
  dropped = new Set();
  /** Whether the filesystem is at a/mnt, and whether a save has seen it there. */
  mount = { isPresent: false, isRecorded: false };
  #tokens = 0;

  constructor(box, seed, mayMount) {
    Object.assign(this, { box, mayMount, random: new Random(seed) });
    this.hasSettingsInside = this.random.oneIn(4);
    if (this.hasSettingsInside) box.env.FSVS_CONF = `${box.path}/a/settings`;
    box.env.FSVS_ONE_PASS_ENTRIES = "1";
    box.env.FSVS_SPILL_ENTRIES = String(seed % 3);
    this.shared = { path: `${box.path}/shared`, backup: undefined, purged: [] };
    this.local = { path: box.env.FSVS_LOCAL_REPO, backup: undefined, purged: [] };
    this.repositories = [this.shared, this.local];
    this.a = this.#copy("a", this.shared, "trunk");
    // An update would put b's older copy of the settings in their place, as it was asked to.
    this.b = this.#copy("b", this.shared, this.hasSettingsInside ? "second" : "trunk");
    this.inner = this.#copy("a/inner", this.local, undefined);
    this.copies = [this.a, this.b, this.inner];
  }

  #copy(name, repository, directory) {
    return {
      root: `${this.box.path}/${name}`,
      repository,
      /** Below the root of the repository. */
      directory,
      encrypts: false,
      /** Its repository is another one now, or has lost its base. */
      isEstranged: false,
      hasLostList: false,
      repositoryHasMoved: false,
      /** Where the tree was, until fsvs is told. */
      movedFrom: undefined,
      /** When it was moved. */
      hasEmptyList: false,
      /** A save has left the nested working copy out. */
      leavesInnerOut: false,
    };
  }

  urlOf({ repository, directory }) {
    return `file://${repository.path}/${directory}`;
  }

  token(kind = "TEXT") {
    const token = `${kind}-${++this.#tokens}`;
    if (kind === "SECRET") this.secrets.add(token);
    return token;
  }

  /** What a person does by hand. */
  sh(script, folder = this.box.path) {
    this.transcript.push(`cd ${folder}; ${script}`);
    this.box.must("sh", "-ec", script, { cwd: folder });
  }

  /** A command in the outer working copy may have removed the root of the nested one. */
  ensureRoot({ root }) {
    if (!fs.existsSync(root)) this.sh(`mkdir -p ${root}`);
  }

  /** Runs fsvs with no oracle looking on. `urls load` is given the URL that is right by now. */
  fsvs(wc, ...words) {
    const { root } = wc;
    this.ensureRoot(wc);
    const input = words.join(" ") === "urls load" ? this.urlOf(wc) : undefined;
    const result = this.box.fsvs(...words, { cwd: root, input });
    const command = `${input ? `echo ${input} | ` : ""}fsvs ${words.map(quoted).join(" ")}`;
    const said = `${result.stdout}${result.stderr}`.split("\n").slice(0, -1);
    this.transcript.push(
      `cd ${root}; ${command} # exit ${result.signal ?? result.status}`,
      ...said.map((line) => `#   ${line}`),
    );
    return result;
  }

  /** All trees, and the filesystem wherever it is. */
  disk() {
    return readDisk([this.a.root, this.b.root, `${this.box.path}/disk`]);
  }

  /** The regular files of a working copy that a person edits, relative to its root. */
  filesOf(wc) {
    const foreign = [`${wc.root}/inner`, this.box.env.FSVS_CONF];
    return [...readDisk([wc.root])]
      .filter(([path, { isFile }]) => isFile && !foreign.some((top) => isWithin(path, top)))
      .map(([path]) => path.slice(wc.root.length + 1));
  }

  headOf({ path }) {
    return fs.existsSync(path) ? parseInt(fs.readFileSync(`${path}/db/current`, "utf8")) : 0;
  }

  script() {
    const variables = [
      "HOME",
      "FSVS_WAA",
      "FSVS_CONF",
      "FSVS_LOCAL_REPO",
      "FSVS_ONE_PASS_ENTRIES",
      "FSVS_SPILL_ENTRIES",
    ];
    return [
      `# Run this with ${this.mayMount ? "unshare --mount sh" : "sh"}.`,
      `T=$(mktemp -d); umask 022; fsvs() { ${FSVS} "$@"; }`,
      `export ${variables.map((name) => `${name}=${this.box.env[name]}`).join(" ")}`,
      'mkdir "$HOME" "$FSVS_WAA"',
      ...this.transcript,
    ]
      .join("\n")
      .replaceAll(this.box.path, "$T");
  }
}
