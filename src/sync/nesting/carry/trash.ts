/** Carries what the trash has of a directory to the working copy that gets it. */
import { NO_URL } from "../../../model/entry.ts";
import { isWithin } from "../../../model/path.ts";
import type { Trash, TrashItem, TrashRecord } from "../../../restore/trash.ts";
import { folderOf, openFile, removeFile, renameFile } from "../../../sys/filesystem/files.ts";
import { type Move, movedPath } from "./entries.ts";

/** The finished runs by their numbers, the lowest first. */
const runsIn = (trash: Trash): [number, TrashRecord][] =>
  trash
    .ids()
    .reverse()
    .flatMap((id): [number, TrashRecord][] => {
      const record = trash.read(id);
      return record ? [[id, record]] : [];
    });

/** A root can only ever have been a directory. */
const isMoving = ({ fromTop }: Move, { path, was }: TrashItem): boolean =>
  path === fromTop ? was?.kind === "directory" : isWithin(path, fromTop);

const keptFiles = (items: readonly TrashItem[]): string[] =>
  items.flatMap(({ content }) => (content && "file" in content ? content.file : []));

function movedItem(move: Move, fromUrl: number | undefined, item: TrashItem): TrashItem {
  const moved = { ...item, path: movedPath(move, item.path) };
  if (!item.content || !("source" in item.content)) return moved;
  const { url, path, revision } = item.content.source;
  const source =
    url === fromUrl && isWithin(path, move.fromTop)
      ? { url: move.url, path: movedPath(move, path), revision }
      : { url: NO_URL, path, revision };
  return { ...moved, content: { source } };
}

/** Renumbers runs until the highest number is the latest again, as `trash restore` expects. */
function putInOrder(trash: Trash): void {
  const runs = runsIn(trash);
  const sorted = runs.toSorted(([, a], [, b]) => Number(a.time - b.time));
  const first = sorted.findIndex((run, index) => run !== runs[index]);
  const folder = (id: number): string => folderOf(trash.fileOf(id, "list"));
  for (const [id] of first < 0 ? [] : sorted.slice(first))
    renameFile(folder(id), folder(trash.begin()));
}

/** Runs that an interrupted call has copied are recognised by their time. */
export function copyTrash(move: Move): void {
  const [from, to] = [move.from.trash, move.to.trash];
  const fromUrl = move.from.urls[0]?.id;
  const known = runsIn(to).map(([, record]) => record);
  for (const [id, record] of runsIn(from)) {
    const moving = record.items.filter((item) => isMoving(move, item));
    const items = moving.map((item) => movedItem(move, fromUrl, item));
    const isCopied = known.some(
      ({ time, items: own }) => time === record.time && own[0]?.path === items[0]?.path,
    );
    if (items.length === 0 || isCopied) continue;
    const copy = to.begin();
    for (const name of new Set(keptFiles(items)))
      openFile(to.fileOf(copy, name), "wx").use((output) =>
        openFile(from.fileOf(id, name), "r").use((input) =>
          input.readInto((chunk) => output.write(chunk)),
        ),
      );
    const identity = record.identities.get(fromUrl ?? NO_URL);
    const identities = new Map([[move.url, identity && { ...identity, path: move.place }]]);
    to.write(copy, { ...record, identities, items });
  }
  putInOrder(to);
}

/** Leaves no second copy behind, which a purge in the other working copy would not find. */
export function removeFromTrash(move: Move): void {
  const { trash } = move.from;
  for (const [id, record] of runsIn(trash)) {
    const items = record.items.filter((item) => !isMoving(move, item));
    if (items.length === record.items.length) continue;
    const needed = new Set(keptFiles(items));
    for (const name of keptFiles(record.items))
      if (!needed.has(name)) removeFile(trash.fileOf(id, name));
    if (items.length === 0) trash.remove(id);
    else trash.write(id, { ...record, items });
  }
}
