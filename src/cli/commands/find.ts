import { criteria, type Test } from "../../history/find/criteria.ts";
import { nodesAt, visitAllVersions } from "../../history/find/search.ts";
import type { Owner, StoredNode } from "../../history/find/stored-node.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError, inContext } from "../../model/errors.ts";
import { deviceParts, octalMode, type Kind } from "../../model/metadata.ts";
import type { Path } from "../../model/path.ts";
import { formatTime } from "../../repo/metadata-properties.ts";
import { chosenUrl } from "../arguments/chosen-urls.ts";
import type { Command, Invocation } from "../command.ts";
import { JSON_FLAG, NULL_FLAG } from "../arguments/flags.ts";
import { reading } from "../open.ts";
import { permissionText } from "../output/listings/metadata-text.ts";
import type { Terminal } from "../output/terminal.ts";
import { shortTime } from "../output/time-text.ts";
import { findTargets, scopesOf } from "../arguments/targets.ts";

const TYPE_LETTERS: Readonly<Record<Kind, string>> = {
  file: "-",
  directory: "d",
  link: "l",
  "char-device": "c",
  "block-device": "b",
  fifo: "p",
};

const ownerCell = (owner: Owner | undefined): Bytes =>
  (owner?.name || String(owner?.id ?? "?")).padEnd(8);

function printLong(terminal: Terminal, node: StoredNode): void {
  const { device, target } = node;
  const size = device === undefined ? String(node.size ?? "-") : deviceParts(device).join(",");
  const cells = [
    (node.isRegistered ? "v" : TYPE_LETTERS[node.kind]) + permissionText(node.mode),
    `r${node.changedIn ?? "?"}`.padStart(6),
    ownerCell(node.user),
    ownerCell(node.group),
    size.padStart(9),
    shortTime(node.mtime),
    terminal.rawPath(node.path),
    ...(target === undefined ? [] : ["->", target]),
  ];
  terminal.line(terminal.safe(cells.join(" ")));
}

function printJson(terminal: Terminal, node: StoredNode): void {
  const { mode, user, group, mtime, device } = node;
  terminal.json({
    type: "entry",
    path: terminal.rawPath(node.path),
    kind: node.kind,
    revision: node.changedIn,
    mode: mode === undefined ? null : octalMode(mode),
    uid: user?.id ?? null,
    gid: group?.id ?? null,
    user: user?.name || null,
    group: group?.name || null,
    size: node.size,
    mtime: mtime === undefined ? null : formatTime(mtime),
    target: node.target,
    device: device === undefined ? undefined : deviceParts(device),
    registered: node.isRegistered || undefined,
  });
}

/** When only paths are printed, each is printed once, however many of its versions match. */
function printerFor({ terminal, flags }: Invocation): (node: StoredNode) => void {
  if (terminal.format === "json") return (node) => printJson(terminal, node);
  if (flags.has("list")) return (node) => printLong(terminal, node);
  const end = terminal.format === "null" ? "\0" : "\n";
  const printed = flags.has("all-revisions") ? new Set<Path>() : undefined;
  return ({ path }) => {
    if (!printed?.has(path)) terminal.write(terminal.path(path) + end);
    printed?.add(path);
  };
}

function compileTests({ terminal, flags }: Invocation): Test[] {
  return criteria().flatMap(({ name, compile }) =>
    flags
      .values(name)
      .map((value) =>
        inContext(`--${name} "${value}"`, () => compile(value, (path) => terminal.rawPath(path))),
      ),
  );
}

export const findCommand: Command = {
  name: "find",
  summary: "Search the repository for entries",
  usage: ["[-r REV | --all-revisions] [-l | -0 | --json] [-u NAME] [-N] [TEST...] [PATH...]"],
  description: [
    "Prints the entries at and below the paths that pass all the tests, in the latest revision or the given one. The tests are spelled as in find(1), with two dashes. A path matches as it is printed, or as ./PATH from the root of the working copy. Owners are those that were stored, whatever this machine calls them.",
    "With --all-revisions, every version that was ever stored is tested; -l and --json then print each one that passes, with its revision. No file's content is fetched.",
  ],
  examples: [
    "fsvs find --type f --perm -4000 /",
    "fsvs find --all-revisions -l --name '*.key' /etc",
  ],
  flags: [
    { name: "all-revisions", summary: "Search every revision." },
    { name: "list", short: "l", summary: "Print mode, revision, owner, size and time too." },
    NULL_FLAG,
    JSON_FLAG,
    ...criteria(),
  ],
  run(invocation) {
    const { flags } = invocation;
    if (flags.has("all-revisions") && flags.has("revision"))
      throw new FsvsError("give -r or --all-revisions, not both");
    if (flags.has("list") && flags.has("null")) throw new FsvsError("give -l or -0, not both");
    const tests = compileTests(invocation);
    const { location, paths } = findTargets(invocation);
    const print = printerFor(invocation);
    const visit = (node: StoredNode): void => {
      if (tests.every((test) => test(node))) print(node);
    };
    reading(invocation, location, (wc) => {
      const search = { url: chosenUrl(invocation, wc), scopes: scopesOf(invocation, paths, 2) };
      if (flags.has("all-revisions")) visitAllVersions(wc, search, visit);
      else nodesAt(wc, search, flags.revision ?? "HEAD").forEach(visit);
    });
  },
};
