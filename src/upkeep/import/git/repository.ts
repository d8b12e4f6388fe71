/**
 * Reads a git repository with git itself, which never sees that repository's configuration or
 * hooks: it runs in a folder of ours that only links to the objects and refs. So nothing that the
 * repository's owner has set up can run, and only reading commands are used.
 */
import { FsvsError } from "../../../model/errors.ts";
import { absolute } from "../../../model/path.ts";
import { type Bytes, fromBuffer, splitOnce, toBuffer, trim } from "../../../model/text/bytes.ts";
import { shellWord } from "../../../model/text/shell-word.ts";
import { Directory } from "../../../sys/filesystem/directory.ts";
import type { Sink } from "../../../sys/filesystem/file.ts";
import {
  exists,
  isFolder,
  makeFolders,
  makeLink,
  openFile,
  realPath,
  textOf,
  withPrivateFolder,
} from "../../../sys/filesystem/files.ts";
import { Filter } from "../../../sys/process/child.ts";
import { userId, variable } from "../../../sys/process/process.ts";
import { ObjectReader } from "./objects.ts";

/** All that git needs to read a history. */
const LINKED = ["objects", "refs", "packed-refs", "reftable", "shallow"];
const FORMAT_SETTINGS = ["objectformat", "refstorage"];
const NOT_FOUND = 127;

/** No variable of the caller's reaches git, since many redirect it or name programs. */
const gitCommand = (variables: readonly Bytes[], words: readonly Bytes[]): Bytes[] => [
  ...["env", "-i", `PATH=${variable("PATH") ?? "/usr/bin:/bin"}`, "GIT_CONFIG_NOSYSTEM=1"],
  ...variables,
  "git",
  ...words,
];

function capture(argv: readonly Bytes[], input: Bytes): { code: number; output: Bytes } {
  const chunks: Bytes[] = [];
  const filter = Filter.start({ argv, directory: "/" }, (chunk) => chunks.push(fromBuffer(chunk)));
  try {
    filter.write(toBuffer(input));
    const code = filter.finish();
    if (code === NOT_FOUND) throw new FsvsError("git is not installed", "install the package git");
    return { code, output: chunks.join("") };
  } finally {
    filter.abort();
  }
}

/** Reads a configuration file as data. A name without a value means true. */
export function readSettings(file: Bytes): Map<Bytes, Bytes> {
  if (!exists(file)) return new Map();
  const words = ["config", "--file", file, "--no-includes", "--null", "--list"];
  const { code, output } = capture(gitCommand([], words), "");
  if (code !== 0) throw new FsvsError(`git cannot read ${file}`);
  const pairs = output.split("\0").map((setting) => splitOnce(setting, "\n"));
  return new Map(pairs.map(([name, value = "true"]) => [name, value]));
}

const holdsLink = (directory: Directory, name: Bytes): boolean => {
  const kind = directory.statOf(name)?.kind;
  if (kind !== "directory") return kind !== undefined && kind !== "file";
  return directory
    .enter(name)
    .use((inner) => inner.list().some(({ path }) => holdsLink(inner, path)));
};

/** Another user must not lead us to a repository that only we may read. */
function requireSelfContained(top: Bytes): void {
  const leadsElsewhere = Directory.open(top).use(
    (tree) =>
      tree.statOf(".git")?.kind !== "directory" ||
      tree
        .enter(".git")
        .use((git) => [...LINKED, "HEAD", "config", "info"].some((name) => holdsLink(git, name))),
  );
  const pointers = ["commondir", "objects/info/alternates"];
  if (!leadsElsewhere && !pointers.some((name) => exists(absolute(top, `.git/${name}`)))) return;
  throw new FsvsError(
    `${absolute(top, ".git")} belongs to another user, and refers to files outside itself`,
    "run the import as that user",
  );
}

/** The folder that a file's text names, relative to `base`. */
function folderNamed(text: Bytes, base: Bytes): Bytes {
  const name = trim(text);
  return realPath(name.startsWith("/") ? name : absolute(base, name));
}

export class GitRepository {
  /** The working tree. */
  readonly top: Bytes;
  /** The folder with the objects, which is usually .git. */
  readonly folder: Bytes;
  readonly settings: ReadonlyMap<Bytes, Bytes>;
  /** The user and group of .git. */
  readonly owner: { readonly uid: number; readonly gid: number };
  /** This differs from `folder` in a linked work tree, which has its own HEAD and index. */
  private readonly ownFolder: Bytes;
  private readonly view: Bytes;
  private reader: ObjectReader | undefined;

  private constructor(top: Bytes, view: Bytes) {
    const dotGit = absolute(top, ".git");
    this.top = top;
    this.view = view;
    this.owner = Directory.open(top).use((tree) => tree.pin(".git").use((git) => git.stat()));
    if (this.isForeign) requireSelfContained(top);
    this.ownFolder = isFolder(dotGit)
      ? realPath(dotGit)
      : folderNamed(textOf(dotGit).replace(/^gitdir: /, ""), top);
    this.folder = folderNamed(textOf(`${this.ownFolder}/commondir`) || ".", this.ownFolder);
    this.settings = readSettings(`${this.folder}/config`);
  }

  /** Runs `work` on the repository whose working tree starts at `top`. */
  static use<T>(top: Bytes, work: (git: GitRepository) => T): T {
    return withPrivateFolder((view) => {
      const git = new GitRepository(top, view);
      try {
        git.buildView();
        return work(git);
      } finally {
        git.reader?.close();
      }
    });
  }

  /** Whether it belongs to someone other than us and root. */
  get isForeign(): boolean {
    return this.owner.uid !== 0 && this.owner.uid !== userId();
  }

  private buildView(): void {
    const { view, folder, ownFolder } = this;
    const write = (name: Bytes, text: Bytes): void =>
      openFile(`${view}/${name}`, "wx").use((file) => file.write(toBuffer(text)));
    const head = textOf(`${ownFolder}/HEAD`);
    if (head === "" || !isFolder(`${folder}/objects`))
      throw new FsvsError(`${folder} is not a git repository`);
    if (ownFolder !== folder && exists(`${ownFolder}/reftable`))
      throw new FsvsError(`cannot read the linked work tree ${this.top}, which uses reftable`);
    const format = FORMAT_SETTINGS.flatMap((name) => {
      const value = this.settings.get(`extensions.${name}`);
      return value !== undefined && /^\w+$/.test(value) ? `${name} = ${value}\n` : [];
    });
    write("HEAD", head);
    write(
      "config",
      `[core]\nrepositoryformatversion = 1\nbare = true\n[extensions]\n${format.join("")}`,
    );
    for (const name of LINKED)
      if (exists(`${folder}/${name}`)) makeLink(`${folder}/${name}`, `${view}/${name}`);
    makeFolders(`${view}/refs`);
  }

  /** Reads a setting as git does. */
  flag(name: Bytes, otherwise: boolean): boolean {
    const value = this.settings.get(name);
    return value === undefined ? otherwise : !/^(false|no|off|0|)$/i.test(value);
  }

  private command(words: readonly Bytes[]): Bytes[] {
    const index = `GIT_INDEX_FILE=${this.ownFolder}/index`;
    const forIndex = words[0] === "ls-files" ? [index] : [];
    return gitCommand([`GIT_DIR=${this.view}`, "GIT_LITERAL_PATHSPECS=1", ...forIndex], words);
  }

  private damaged(cause: Bytes): FsvsError {
    return new FsvsError(
      `cannot read the history in ${this.folder}: ${cause}`,
      `"git -C ${shellWord(this.top)} fsck" looks for damage; a partial clone must fetch all its files first`,
    );
  }

  /** Returns undefined if git exits with 1, which is how it says that there is no such thing. */
  ask(words: readonly Bytes[], input: Bytes = ""): Bytes | undefined {
    const { code, output } = capture(this.command(words), input);
    if (code > 1) throw this.damaged(`git ${words[0]} failed with exit code ${code}`);
    return code === 0 ? output : undefined;
  }

  output(words: readonly Bytes[], input?: Bytes): Bytes {
    const output = this.ask(words, input);
    if (output === undefined) throw this.damaged(`git ${words[0]} failed`);
    return output;
  }

  /** `sink` must not read another object. */
  stream(id: string, sink: Sink): void {
    this.reader ??= new ObjectReader(this.command(["cat-file", "--batch"]));
    if (!this.reader.read(id, sink)) throw this.damaged(`the object ${id} is missing or damaged`);
  }

  read(id: string): Bytes {
    const chunks: Bytes[] = [];
    this.stream(id, (chunk) => chunks.push(fromBuffer(chunk)));
    return chunks.join("");
  }
}
