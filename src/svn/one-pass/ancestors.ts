/** Reads the existing directories above a new tree. Each gets a successor in the new revision. */
import { ancestorsOf, type Path, ROOT } from "../../model/path.ts";
import { type Bytes, fromBuffer, splitOnce } from "../../model/text/bytes.ts";
import { openFile } from "../../sys/filesystem/files.ts";
import { FsRepository } from "../local/fs-repository.ts";
import { Doubt } from "./doubt.ts";
import { type Layout, locateRevision } from "./layout.ts";

export interface Ancestor {
  readonly path: Path;
  /** The part of the ID that all versions of the directory share. */
  readonly node: string;
  readonly id: string;
  /** How many versions came before this one. */
  readonly count: number;
  /** Its `props` field, which the successor takes over. */
  readonly properties: string | undefined;
  /** For each name, the kind and the ID. */
  readonly entries: Map<Bytes, Bytes>;
}

/** The middle part is 0 for a node that neither is a copy nor lies in one. */
const UNCOPIED_ID = /^([0-9a-z-]+)\.0\.r(\d+)\/(\d+)$/;
const USUAL_FIELDS = ["id", "type", "pred", "count", "text", "props", "cpath", "copyroot"];
const MOST_NODE_BYTES = 16_384;

function readFields(layout: Layout, revision: number, offset: number): Map<string, Bytes> {
  const [location, start] = locateRevision(layout, revision);
  const bytes = openFile(location, "r").use((file) => file.readAt(start + offset, MOST_NODE_BYTES));
  const [node, rest] = splitOnce(fromBuffer(bytes), "\n\n");
  const lines = rest === undefined ? [] : node.split("\n").map((line) => splitOnce(line, ": "));
  return new Map(lines.map(([name, value = ""]) => [name, value]));
}

/** Returns `base` and the directories above it as they are in `head`, the root first. */
export function readAncestors(layout: Layout, head: number, base: Path): Ancestor[] {
  const paths = [...new Set([ROOT, ...ancestorsOf(base), base])].sort();
  return FsRepository.use(layout.folder, (repository) =>
    repository.at(head, (tree) =>
      paths.map((path) => {
        const id = tree.idOf(path);
        const [, node, revision, offset] = UNCOPIED_ID.exec(id) ?? [];
        const fields = node ? readFields(layout, Number(revision), Number(offset)) : undefined;
        const isUsual =
          fields?.get("id") === id &&
          fields.get("type") === "dir" &&
          fields.get("cpath") === `/${path}` &&
          (fields.get("copyroot") ?? `${revision} /${path}`) === "0 /" &&
          [...fields.keys()].every((name) => USUAL_FIELDS.includes(name));
        if (!node || !isUsual) throw new Doubt(`/${path} was copied, or has merge information`);
        const count = Number(fields.get("count") ?? 0);
        return {
          path,
          node,
          id,
          count,
          properties: fields.get("props"),
          entries: tree.idsIn(path),
        };
      }),
    ),
  );
}
