/** Puts the texts of versions into private files, for a diff program to read. */
import { toBuffer, type Bytes } from "../../model/text/bytes.ts";
import { isDevice } from "../../model/metadata.ts";
import type { Path } from "../../model/path.ts";
import { Property } from "../../model/properties.ts";
import { fetchClearContent, type ContentRequest } from "../../repo/clear-content.ts";
import { deviceText, linkText } from "../../repo/special.ts";
import type { TargetTree } from "../../working-copy/target-tree.ts";
import { openFile } from "../../sys/filesystem/files.ts";
import { randomHex } from "../../sys/process/process.ts";
import type { Version } from "./comparison.ts";

/**
 * A regular file is copied too. If the diff program opened it by name, a link or a FIFO could have
 * taken its place.
 */
function copyFromDisk(
  { tree }: TargetTree,
  path: Path,
  { kind, size }: Version,
  file: Bytes,
): void {
  openFile(file, "wx").use((copy) => {
    if (kind === "file")
      tree
        .openFile(path)
        .use((local) => local.readInto((chunk) => copy.write(chunk), Number(local.stat().size)));
    else if (kind === "link") copy.write(toBuffer(linkText(tree.readLink(path))));
    else if (isDevice(kind)) copy.write(toBuffer(deviceText(kind, size)));
  });
}

/** Returns the file of each version. Versions from the same revision are fetched in one request. */
export function writeVersionFiles(
  targetTree: TargetTree,
  versions: readonly (readonly [Path, Version])[],
  folder: Bytes,
): Map<Version, Bytes> {
  const prefix = `${folder}/${randomHex(4)}-`;
  const files = new Map(
    versions.map(([, version], index) => [version, version.file ?? prefix + String(index)]),
  );
  const requests: ContentRequest[] = [];
  for (const [path, version] of versions) {
    const { source, properties } = version;
    const file = files.get(version) ?? "";
    if (!source) {
      if (version.file === undefined) copyFromDisk(targetTree, path, version, file);
      continue;
    }
    targetTree.remotes.requireApproval(path, properties, Property.updatePipe);
    const open = () => {
      const output = openFile(file, "wx");
      return { write: (chunk: Buffer) => output.write(chunk), close: () => output.close() };
    };
    requests.push({ path, source, properties, open });
  }
  fetchClearContent(targetTree.remotes, requests);
  return files;
}
