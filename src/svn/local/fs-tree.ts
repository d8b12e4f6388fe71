/** The tree of one revision or transaction of a local repository. Paths have no leading slash. */
import type { Bytes } from "../../model/text/bytes.ts";
import { inTreeOrder, type Path } from "../../model/path.ts";
import { changesBetween, type Properties } from "../../model/properties.ts";
import { readCString, type Pointer } from "../../sys/ffi.ts";
import { cancellation, checkedCall, plain, type Out } from "../library.ts";
import {
  output,
  poolString,
  readHash,
  readSvnString,
  svnString,
  withPool,
  type Pool,
} from "../pool.ts";
import { readStruct } from "../structs.ts";

export interface PathChange {
  readonly path: Path;
  /** For a replacement, both `removed` and `added` are set. */
  readonly removed: boolean;
  readonly added: boolean;
  readonly textChanged: boolean;
  readonly propertiesChanged: boolean;
}

export interface CopyOrigin {
  readonly path: Path;
  readonly revision: number;
}

export type NodeKind = "file" | "directory";

type Node = [root: Pointer, path: Pointer];

const query = <T>(name: string, type: string): ((...args: [[T], ...Node, Pool]) => void) =>
  checkedCall(`${name}(_Out_ ${type}*, void*, void*, void*)`);
const edit = (name: string): ((...args: [...Node, Pool]) => void) =>
  checkedCall(`${name}(void*, void*, void*)`);

const checkPath = query<number>("svn_fs_check_path", "int");
const fileLength = query<number | bigint>("svn_fs_file_length", "int64_t");
const fileContents = query<Pointer | null>("svn_fs_file_contents", "void*");
const nodeProperties = query<Pointer | null>("svn_fs_node_proplist", "void*");
const directoryEntries = query<Pointer | null>("svn_fs_dir_entries", "void*");
const nodeId = query<Pointer | null>("svn_fs_node_id", "void*");
const unparseId = plain<[Pointer | null, Pool], Pointer>("void* svn_fs_unparse_id(void*, void*)");
const makeDirectory = edit("svn_fs_make_dir");
const makeFile = edit("svn_fs_make_file");
const remove = edit("svn_fs_delete");
const pathsChanged = checkedCall<[Out, Pointer, Pool]>(
  "svn_fs_paths_changed2(_Out_ void**, void*, void*)",
);
const copiedFrom = checkedCall<[[number], Out, ...Node, Pool]>(
  "svn_fs_copied_from(_Out_ long*, _Out_ void**, void*, void*, void*)",
);
const fileChecksum = checkedCall<[Out, number, ...Node, 1, Pool]>(
  "svn_fs_file_checksum(_Out_ void**, int, void*, void*, int, void*)",
);
const checksumText = plain<[Pointer, Pool], string>(
  "const char* svn_checksum_to_cstring_display(void*, void*)",
);
const copy = checkedCall<[...Node, ...Node, Pool]>(
  "svn_fs_copy(void*, void*, void*, void*, void*)",
);
const changeProperty = checkedCall<[...Node, Pointer, Pointer | null, Pool]>(
  "svn_fs_change_node_prop(void*, void*, void*, void*, void*)",
);
const applyText = checkedCall<[Out, ...Node, Pointer, Pool]>(
  "svn_fs_apply_text(_Out_ void**, void*, void*, void*, void*)",
);
const copyStream = checkedCall<[Pointer, Pointer, Pointer, Pointer, Pool]>(
  "svn_stream_copy3(void*, void*, void*, void*, void*)",
);

const KINDS = [undefined, "file", "directory"] as const;
const CHECKSUM_MD5 = 0;
const ChangeKind = { add: 1, delete: 2, replace: 3 } as const;

export class FsTree {
  private readonly root: Pointer;

  constructor(root: Pointer) {
    this.root = root;
  }

  private at<T>(path: Path, work: (node: Node, pool: Pool) => T): T {
    return withPool((pool) => work([this.root, poolString(pool, `/${path}`)], pool));
  }

  kindOf(path: Path): NodeKind | undefined {
    const kind: [number] = [0];
    this.at(path, (node, pool) => checkPath(kind, ...node, pool));
    return KINDS[kind[0]];
  }

  sizeOf(path: Path): number {
    const size: [number | bigint] = [0];
    this.at(path, (node, pool) => fileLength(size, ...node, pool));
    return Number(size[0]);
  }

  md5Of(path: Path): string {
    return this.at(path, (node, pool) => {
      const checksum = output((out) => fileChecksum(out, CHECKSUM_MD5, ...node, 1, pool));
      return checksumText(checksum, pool);
    });
  }

  propertiesOf(path: Path): Properties {
    return this.at(path, (node, pool) => {
      const hash = output((out) => nodeProperties(out, ...node, pool));
      return readHash(hash, readSvnString);
    });
  }

  namesIn(path: Path): Bytes[] {
    return this.at(path, (node, pool) => {
      const hash = output((out) => directoryEntries(out, ...node, pool));
      return [...readHash(hash, () => true).keys()].sort();
    });
  }

  /** The ID by which FSFS knows this version of the node. */
  idOf(path: Path): string {
    return this.at(path, (node, pool) => {
      const id = output((out) => nodeId(out, ...node, pool));
      return readSvnString(unparseId(id, pool));
    });
  }

  /** The entries of a directory as FSFS lists them: "file" or "dir", a space, and the ID. */
  idsIn(path: Path): Map<Bytes, Bytes> {
    return this.at(path, (node, pool) => {
      const hash = output((out) => directoryEntries(out, ...node, pool));
      return readHash(hash, (address) => {
        const { id, kind } = readStruct("svn_fs_dirent_t", address);
        return `${KINDS[kind] === "file" ? "file" : "dir"} ${readSvnString(unparseId(id, pool))}`;
      });
    });
  }

  /**
   * Returns the copy source. Only the top of a copy has one, in the revision that made the copy.
   */
  originOf(path: Path): CopyOrigin | undefined {
    return this.at(path, (node, pool) => {
      const [revision, from]: [[number], Out] = [[-1], [null]];
      copiedFrom(revision, from, ...node, pool);
      if (from[0] === null) return undefined;
      return { path: readCString(from[0]).replace(/^\//, ""), revision: revision[0] };
    });
  }

  /** Returns the paths that this revision changed, in tree order. */
  changes(): PathChange[] {
    const changed = withPool((pool) => {
      const hash = output((out) => pathsChanged(out, this.root, pool));
      return readHash(hash, (address) => readStruct("svn_fs_path_change2_t", address));
    });
    return inTreeOrder(changed, ([path]) => path).map(([path, change]) => ({
      path: path.replace(/^\//, ""),
      removed:
        change.change_kind === ChangeKind.delete || change.change_kind === ChangeKind.replace,
      added: change.change_kind === ChangeKind.add || change.change_kind === ChangeKind.replace,
      textChanged: change.text_mod !== 0,
      propertiesChanged: change.prop_mod !== 0,
    }));
  }

  // The methods below work only on the tree of a transaction.

  create(path: Path, kind: NodeKind): void {
    this.at(path, (node, pool) => (kind === "file" ? makeFile : makeDirectory)(...node, pool));
  }

  remove(path: Path): void {
    this.at(path, (node, pool) => remove(...node, pool));
  }

  /** `source` is a revision of the same repository. */
  copy(path: Path, source: FsTree, sourcePath: Path): void {
    source.at(sourcePath, (from) => this.at(path, (to, pool) => copy(...from, ...to, pool)));
  }

  setProperties(path: Path, properties: Properties): void {
    const changes = changesBetween(this.propertiesOf(path), properties);
    this.at(path, (node, pool) => {
      for (const [name, value] of changes) {
        const text = value === null ? null : svnString(pool, value);
        changeProperty(...node, poolString(pool, name), text, pool);
      }
    });
  }

  /** Copies the text at the same path from `source`, in any repository, and checks its digest. */
  takeText(path: Path, source: FsTree): void {
    const md5 = source.md5Of(path);
    source.at(path, (from, pool) => {
      const text = output((out) => fileContents(out, ...from, pool));
      const to: Node = [this.root, from[1]];
      const stream = output((out) => applyText(out, ...to, poolString(pool, md5), pool));
      copyStream(text, stream, ...cancellation(), pool);
    });
  }
}
