/** What all export formats share: where they read from, and where they write to. */
import type { Bytes } from "../../model/bytes.ts";
import { isRegistered, type Entry } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import { dotted, ROOT, type Path } from "../../model/path.ts";
import { Property, storesContent } from "../../model/properties.ts";
import { fetchClearContent } from "../../repo/clear-content.ts";
import type { TextReceiver } from "../../repo/content.ts";
import { readTree, toEntries, type RemoteEntries } from "../../repo/remote-entries.ts";
import type { RemoteChanges } from "../../repo/remote-changes.ts";
import type { Repository } from "../../repo/repository.ts";
import type { Site } from "../../sync/site.ts";

export interface Output {
  write(text: Bytes): void;
  writeBuffer(data: Buffer): void;
}

/** One URL at one revision. The site is the directory in which update pipes run. */
export class ExportSource {
  readonly site: Site;
  readonly url: number;
  readonly revision: number;
  readonly repository: Repository;

  constructor(site: Site, url: number, revision: number) {
    this.site = site;
    this.url = url;
    this.revision = revision;
    this.repository = site.remotes.repository(url);
  }

  requireDirectory(): void {
    if (!this.repository.require(ROOT, this.revision).isDirectory)
      throw new FsvsError(`${this.repository.url} is a file, not a directory`);
  }

  readTree(): RemoteChanges {
    this.requireDirectory();
    return readTree(this.repository, [ROOT], this.revision);
  }

  /** Owners keep their stored numbers: the accounts of this machine mean nothing to the reader. */
  entriesOf(changes: RemoteChanges, known?: ReadonlyMap<Path, Entry>): RemoteEntries {
    const { url, revision } = this;
    const { warnings, report } = this.site.context;
    for (const path of changes.absent) {
      const message = `${dotted(path)} is left out: access rules on the server hide it`;
      report({ type: "notice", message });
    }
    const rules = { accounts: undefined, warnings };
    const previous = (path: Path): Entry | undefined => known?.get(path);
    return toEntries(this.repository, changes, { url, revision, rules, previous });
  }

  warnOfNoContent(path: Path): void {
    const message = `${dotted(path)} is left out: the repository does not have its content`;
    this.site.context.warnings.warn("restore-content", message);
  }

  /** Whether a restore would put the entry on disk. */
  belongsOnDisk(path: Path, entry: Entry): boolean {
    if (entry.kind !== "file" || storesContent(entry.properties)) return !isRegistered(entry);
    this.warnOfNoContent(path);
    return false;
  }

  approvePipes(files: ReadonlyMap<Path, Entry>): void {
    for (const [path, { properties }] of files)
      this.site.remotes.requireApproval(path, properties, Property.updatePipe);
  }

  /** One request. With `nearlyAll`, it asks for the whole tree instead of naming each file. */
  fetch(
    files: ReadonlyMap<Path, Entry>,
    nearlyAll: boolean,
    open: (path: Path, entry: Entry) => TextReceiver,
  ): void {
    const { url, revision } = this;
    this.approvePipes(files);
    const requests = Array.from(files, ([path, entry]) => ({
      path,
      source: { url, path, revision },
      properties: entry.properties,
      within: nearlyAll ? ROOT : undefined,
      open: () => open(path, entry),
    }));
    fetchClearContent(this.site.remotes, requests);
  }
}
