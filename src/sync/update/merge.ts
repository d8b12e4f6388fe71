/** Merges a file that changed on both sides, with an outside program. */
import { absoluteLocation } from "../../config/areas.ts";
import type { Options } from "../../config/options.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import type { Entry, Source } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import { dotted, type Path } from "../../model/path.ts";
import { Property } from "../../model/properties.ts";
import { fetchClearContent } from "../../repo/clear-content.ts";
import { run } from "../../sys/process/child.ts";
import type { OpenFile } from "../../sys/filesystem/file.ts";
import { makeFolders, openFile } from "../../sys/filesystem/files.ts";
import type { TargetTree } from "../../working-copy/target-tree.ts";

interface MergeSide {
  /** The name that the merge program sees, and puts in its conflict marks. */
  readonly name: Bytes;
  readonly entry: Entry;
  readonly source: Source;
}

interface MergeRequest {
  readonly path: Path;
  readonly mineName: Bytes;
  readonly base: MergeSide;
  readonly theirs: MergeSide;
}

interface MergeResult {
  readonly outcome: "clean" | "conflict" | "binary";
  /** This and the next two are paths of files in the private folder. */
  readonly merged: Bytes;
  readonly base: Bytes;
  readonly theirs: Bytes;
}

/** Writes the three versions into `inputs`. Returns whether any of them is binary. */
function writeInputs(
  targetTree: TargetTree,
  { path, mineName, base, theirs }: MergeRequest,
  inputs: Bytes,
): boolean {
  let isBinary = false;
  const writeTo = (file: OpenFile) => (chunk: Buffer) => {
    isBinary ||= chunk.includes(0);
    file.write(chunk);
  };
  // Give the program a copy, so that a symlink swapped in for the file cannot redirect it.
  targetTree.tree
    .openFile(path)
    .use((local) =>
      openFile(`${inputs}/${mineName}`, "wx").use((copy) =>
        local.readInto(writeTo(copy), Number(local.stat().size)),
      ),
    );
  for (const { name, entry, source } of [base, theirs]) {
    targetTree.remotes.requireApproval(path, entry.properties, Property.updatePipe);
    openFile(`${inputs}/${name}`, "wx").use((file) => {
      const open = () => ({ write: writeTo(file), close: () => undefined });
      fetchClearContent(targetTree.remotes, [{ path, source, properties: entry.properties, open }]);
    });
  }
  return isBinary;
}

function mergeCommand(options: Options, names: readonly Bytes[]): Bytes[] {
  const program = options.text("merge_prg");
  const option = options.text("merge_opt");
  return [
    program.includes("/") ? absoluteLocation(program) : program,
    ...(option === "" ? [] : [option]),
    // No name may look like an option.
    ...names.map((name) => (/^[-+]/.test(name) ? `./${name}` : name)),
  ];
}

/**
 * Runs the merge program in `folder`, which must be private and not exist yet.
 * The caller removes it.
 */
export function mergeFile(
  targetTree: TargetTree,
  request: MergeRequest,
  folder: Bytes,
): MergeResult {
  const { path, mineName, base, theirs } = request;
  const inputs = `${folder}/in`;
  makeFolders(folder, 0o700);
  makeFolders(inputs, 0o700);
  const isBinary = writeInputs(targetTree, request, inputs);
  const files = {
    merged: `${folder}/merged`,
    base: `${inputs}/${base.name}`,
    theirs: `${inputs}/${theirs.name}`,
  };
  const { options } = targetTree.context;
  // A program that the user chose may well know the format.
  if (isBinary && !options.isSet("merge_prg")) return { ...files, outcome: "binary" };
  const argv = mergeCommand(options, [mineName, base.name, theirs.name]);
  const environment = targetTree.remotes.environmentFor(path, theirs.source.revision);
  const code = openFile(files.merged, "wx").use(({ fd }) =>
    run({ ...environment, argv, directory: inputs }, { output: fd }),
  );
  if (code <= 1) return { ...files, outcome: code === 0 ? "clean" : "conflict" };
  if (isBinary) return { ...files, outcome: "binary" };
  throw new FsvsError(
    `cannot merge ${dotted(path)}: ${options.text("merge_prg")} failed with exit code ${code}`,
    "choose another way with -o conflict=both",
  );
}
