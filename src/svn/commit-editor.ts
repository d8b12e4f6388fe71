/** Sends a commit through libsvn's commit editor. */

import { FsvsError, present } from "../model/errors.ts";
import { dotted, type Path, ROOT } from "../model/path.ts";
import type { Properties } from "../model/properties.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { type Pointer, readCString } from "../sys/ffi.ts";
import type { PackedFile } from "../sys/filesystem/threads/packing-batch.ts";
import { DeltaSender } from "./delta.ts";
import { Batons, callback, checkedCall, indirectCall, type Out, withPatience } from "./library.ts";
import {
  createPool,
  destroyPool,
  makeHash,
  output,
  type Pool,
  poolString,
  svnString,
} from "./pool.ts";
import type { Session } from "./session.ts";
import { readStruct, type Struct } from "./structs.ts";

export interface CommitResult {
  readonly revision: number;
  readonly date: Bytes;
  readonly author: Bytes;
  /** This is set if the commit succeeded but the server's post-commit hook failed. */
  readonly hookFailure: Bytes | undefined;
}

export interface CopySource {
  readonly url: Bytes;
  readonly revision: number;
}

/** Pass this as a base revision to skip the server's check that the node is up to date. */
export const ANY_REVISION = -1;
/** The timeout is multiplied by this while the server writes the revision and runs its hooks. */
const FINISH_ALLOWANCE = 10;

type Baton = Pointer | null;

const getEditor = checkedCall<[Pointer, Out, Out, Pointer, Pointer, number, null, 0, Pool]>(
  "svn_ra_get_commit_editor3(void*, _Out_ void**, _Out_ void**, void*, void*, intptr_t, void*, int, void*)",
);
const openRoot = indirectCall<[Baton, number, Pool, Out]>("void*, long, void*, _Out_ void**");
const deleteEntry = indirectCall<[Pointer, number, Baton, Pool]>("void*, long, void*, void*");
const addNode = indirectCall<[Pointer, Baton, Pointer | null, number, Pool, Out]>(
  "void*, void*, void*, long, void*, _Out_ void**",
);
const openNode = indirectCall<[Pointer, Baton, number, Pool, Out]>(
  "void*, void*, long, void*, _Out_ void**",
);
const changeProperty = indirectCall<[Baton, Pointer, Pointer | null, Pool]>(
  "void*, void*, void*, void*",
);
const applyText = indirectCall<[Baton, Pointer | null, Pool, Out, Out]>(
  "void*, void*, void*, _Out_ void**, _Out_ void**",
);
const closeFile = indirectCall<[Baton, Pointer | null, Pool]>("void*, void*, void*");
const closeBaton = indirectCall<[Baton, Pool]>("void*, void*");

const results = new Batons<{ result?: CommitResult }>();
const onCommitted = callback<[Pointer, number]>("void*, intptr_t, void*", (address, baton) => {
  const info = readStruct("svn_commit_info_t", address);
  results.get(baton).result = {
    revision: info.revision,
    date: readCString(info.date),
    author: readCString(info.author),
    hookFailure: readCString(info.post_commit_err) || undefined,
  };
});

interface OpenNode {
  readonly baton: Baton;
  readonly pool: Pool;
  readonly path: Path;
  readonly isDirectory: boolean;
}

export interface TextSender {
  write(chunk: Buffer): void;
  /** Says that the next block is the same as in the old text. */
  keep(length: number): void;
  end(): void;
}

/**
 * Describes a commit, depth first. `add` and `open` make a child of the current directory the
 * current node, until `close`. An error may surface some calls after the one that caused it.
 */
export interface Editor {
  readonly currentPath: Path;
  delete(path: Path, baseRevision: number): void;
  add(path: Path, isDirectory: boolean, from?: CopySource): void;
  open(path: Path, isDirectory: boolean, baseRevision: number): void;
  setProperty(name: Bytes, value: Bytes | null): void;
  /** Starts the current file's text. With a `base`, the sender may reuse its blocks. */
  text(base?: { readonly md5: string; readonly size: number }): TextSender;
  /**
   * Takes the current file's whole text instead. Only an editor that stores LZ4 blocks has this.
   */
  readonly packedText?: (packed: PackedFile) => void;
  /** `md5` is the digest of a file's new text, which the repository verifies. */
  close(md5?: string): void;
}

class CommitEditor implements Editor {
  private readonly table: Struct<"svn_delta_editor_t">;
  private readonly stack: OpenNode[] = [];
  private readonly overHttp: boolean;

  private constructor(table: Struct<"svn_delta_editor_t">, overHttp: boolean) {
    this.table = table;
    this.overHttp = overHttp;
  }

  static openRoot(
    table: Struct<"svn_delta_editor_t">,
    baton: Baton,
    baseRevision: number,
    pool: Pool,
    overHttp: boolean,
  ): CommitEditor {
    const editor = new CommitEditor(table, overHttp);
    editor.push(ROOT, true, pool, (own, out) =>
      openRoot(table.open_root, baton, baseRevision, own, out),
    );
    return editor;
  }

  private get current(): OpenNode {
    return present(this.stack.at(-1), "open node");
  }

  get currentPath(): Path {
    return this.current.path;
  }

  private push(
    path: Path,
    isDirectory: boolean,
    parent: Pool,
    call: (pool: Pool, out: Out) => void,
  ): void {
    const pool = createPool(parent);
    const out: Out = [null];
    call(pool, out);
    this.stack.push({ baton: out[0], pool, path, isDirectory });
  }

  delete(path: Path, baseRevision: number): void {
    const { baton, pool } = this.current;
    deleteEntry(this.table.delete_entry, poolString(pool, path), baseRevision, baton, pool);
  }

  add(path: Path, isDirectory: boolean, from?: CopySource): void {
    const parent = this.current;
    const add = isDirectory ? this.table.add_directory : this.table.add_file;
    this.push(path, isDirectory, parent.pool, (pool, out) => {
      const source = from ? poolString(pool, from.url) : null;
      addNode(
        add,
        poolString(pool, path),
        parent.baton,
        source,
        from?.revision ?? ANY_REVISION,
        pool,
        out,
      );
    });
  }

  open(path: Path, isDirectory: boolean, baseRevision: number): void {
    const parent = this.current;
    const open = isDirectory ? this.table.open_directory : this.table.open_file;
    this.push(path, isDirectory, parent.pool, (pool, out) =>
      openNode(open, poolString(pool, path), parent.baton, baseRevision, pool, out),
    );
  }

  setProperty(name: Bytes, value: Bytes | null): void {
    const { baton, pool, isDirectory, path } = this.current;
    // Over HTTP, libsvn uses the name as an XML tag without escaping it.
    if (this.overHttp && /[^\w:.\x80-\xff-]/.test(name)) {
      throw new FsvsError(
        `cannot commit ${dotted(path)}: HTTP cannot carry the property name "${name}"`,
        "use letters, digits and : . _ -",
      );
    }
    const change = isDirectory ? this.table.change_dir_prop : this.table.change_file_prop;
    const text = value === null ? null : svnString(pool, value);
    changeProperty(change, baton, poolString(pool, name), text, pool);
  }

  text(base?: { readonly md5: string; readonly size: number }): DeltaSender {
    const { baton, pool } = this.current;
    const [handler, handlerBaton]: [Out, Out] = [[null], [null]];
    const checksum = base ? poolString(pool, base.md5) : null;
    applyText(this.table.apply_textdelta, baton, checksum, pool, handler, handlerBaton);
    return new DeltaSender(handler[0], handlerBaton[0], base?.size ?? 0);
  }

  close(md5?: string): void {
    const { baton, pool, isDirectory } = this.current;
    if (isDirectory) closeBaton(this.table.close_directory, baton, pool);
    else closeFile(this.table.close_file, baton, md5 ? poolString(pool, md5) : null, pool);
    this.stack.pop();
    destroyPool(pool);
  }

  /** Closes all open nodes, including the root: over HTTP, the commit fails if that stays open. */
  closeAll(): void {
    while (this.stack.length > 0) this.close();
  }
}

/** Makes one revision from what `describe` tells the editor, or none if anything throws. */
export function commitEdit(
  session: Session,
  revisionProperties: Properties,
  rootRevision: number,
  describe: (editor: Editor) => void,
): CommitResult {
  const outcome: { result?: CommitResult } = {};
  session.request((handle, pool) =>
    results.during(outcome, (resultBaton) => {
      const out: Out = [null];
      const properties = makeHash(pool, revisionProperties);
      const table = readStruct(
        "svn_delta_editor_t",
        output((editor) =>
          getEditor(handle, editor, out, properties, onCommitted(), resultBaton, null, 0, pool),
        ),
      );
      const [baton] = out;
      try {
        const editor = CommitEditor.openRoot(
          table,
          baton,
          rootRevision,
          pool,
          session.url.startsWith("http"),
        );
        describe(editor);
        editor.closeAll();
        withPatience(session.patience * FINISH_ALLOWANCE, () =>
          closeBaton(table.close_edit, baton, pool),
        );
      } catch (error) {
        try {
          closeBaton(table.abort_edit, baton, pool);
        } catch {
          // Report the first error instead. The server drops the transaction on disconnect anyway.
        }
        throw error;
      }
    }),
  );
  return present(outcome.result, "result of the commit");
}
