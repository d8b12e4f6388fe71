import { readlinkSync } from "node:fs";
import type { Bytes } from "../../model/text/bytes.ts";
import { unless } from "../../model/errors.ts";
import { attempt } from "../errno.ts";
import { listFolder, realPath } from "../filesystem/files.ts";

const GONE_OR_HIDDEN = ["ENOENT", "ESRCH", "EACCES", "EPERM", "ENAMETOOLONG"];

/** Sees only the processes that /proc shows to this user. */
export function isOpenInAnyProcess(location: Bytes): boolean {
  const wanted = unless(GONE_OR_HIDDEN, () => realPath(location));
  if (wanted === undefined) return false;
  const pointsToFile = (link: Bytes): boolean =>
    unless(GONE_OR_HIDDEN, () => attempt("read", link, () => readlinkSync(link, "latin1"))) ===
    wanted;
  return listFolder("/proc")
    .filter((name) => /^\d+$/.test(name))
    .map((id) => `/proc/${id}/fd`)
    .some((folder) =>
      unless(GONE_OR_HIDDEN, () => listFolder(folder))?.some((fd) =>
        pointsToFile(`${folder}/${fd}`),
      ),
    );
}
