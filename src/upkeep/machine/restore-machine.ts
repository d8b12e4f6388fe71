/** Restores a machine below the softroot: its /, the other working copies, and their repository. */
import { loadAreas } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import {
  isForgotten,
  isWorkingCopy,
  loadWorkingCopyOptions,
  type Location,
  locationOf,
} from "../../config/location.ts";
import { type OptionName, OPTIONS } from "../../config/option-table.ts";
import { Options, Rank } from "../../config/options.ts";
import { readUrls, type Url, writeUrls } from "../../config/urls.ts";
import { FsvsError } from "../../model/errors.ts";
import { type Event, skipped } from "../../model/events.ts";
import {
  absolute,
  isLegalName,
  nameOf,
  namesOf,
  type Path,
  relativeTo,
  ROOT,
  topmost,
} from "../../model/path.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { writePatterns } from "../../scan/patterns/pattern-list.ts";
import { fittingPreset, withPreset } from "../../scan/patterns/presets.ts";
import { fillWorkingCopy, restoreMissing } from "../../sync/checkout.ts";
import { repeatJoin } from "../../sync/nesting/restored.ts";
import { KEY_HINT } from "../../sync/plan/missing-key.ts";
import { inTheWay } from "../../sync/plan/plan.ts";
import { withLock } from "../../sync/recovery.ts";
import type { UrlTarget } from "../../sync/update/incoming.ts";
import { exists, makeFolders, withPrivateFolder } from "../../sys/filesystem/files.ts";
import type { UrlState } from "../../waa/url-state.ts";
import {
  type InnerCopies,
  innerCopiesIn,
  innerCopiesOf,
} from "../../working-copy/boundary/inner.ts";
import { knownLocations, noteRoot, readableUrls } from "../../working-copy/known.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import { Backup } from "./backup.ts";
import { provideFolder } from "./folders.ts";
import { approveEncryption, approveStoredCommands, withKey } from "./pipes.ts";
import { provideRepositories } from "./repositories.ts";
import { findSettings, type StoredCopy, urlList } from "./stored-settings.ts";

export interface MachineRequest {
  /** A folder or a URL. */
  readonly backup: Bytes;
  readonly revision: RevisionSpec | undefined;
  /** The file that holds the key. */
  readonly key: Bytes | undefined;
  readonly onRestored: (location: Location, url: Bytes, revision: number) => void;
}

/**
 * Returns the state of the URLs as it must be for `urls`. A mirror on a server has a UUID of its
 * own, so `uuids` says which one is replaced by which.
 */
function statesFor(
  { state }: LockedWorkingCopy,
  urls: readonly Url[],
  [from, to]: readonly Bytes[],
): Map<number, UrlState> {
  const states = new Map(state.urls);
  for (const { id, url } of urls) {
    const old = states.get(id);
    if (!old) continue;
    const isReplaced = old.url !== url && old.identity && old.identity.uuid === from && to;
    states.set(id, {
      ...old,
      url,
      identity: isReplaced ? { ...old.identity, uuid: to } : old.identity,
    });
  }
  return states;
}

/** What was stored of a directory before it became a working copy of its own is out of date. */
function leaveOutInner(wc: LockedWorkingCopy, targets: readonly UrlTarget[]): void {
  for (const { url, revision: spec } of targets) {
    const repository = wc.remotes.repository(url.id);
    const revision = repository.resolve(spec);
    if (!repository.stat(ROOT, revision)?.isDirectory) continue;
    const inner = innerCopiesIn(repository.rootProperties(revision));
    wc.boundary.narrow(Array.from(inner.keys(), (top) => ({ top, reason: "inner" })));
  }
}

class MachineRestore {
  private readonly base: Context;
  private readonly backup: Backup;
  private readonly request: MachineRequest;
  /** Holds copies of the settings that are needed before they are restored. */
  private readonly earlySettings: Bytes;
  private readonly top: Bytes;
  private readonly tried = new Set<Path>();

  constructor(base: Context, backup: Backup, request: MachineRequest, earlySettings: Bytes) {
    this.base = base;
    this.backup = backup;
    this.request = request;
    this.earlySettings = earlySettings;
    this.top = base.areas.softroot || "/";
  }

  private say(message: Bytes): void {
    this.base.report({ type: "notice", message });
  }

  /** Returns the configuration that the machine has for one of its working copies. */
  private contextOf(path: Path): [Context, Location] {
    const { base } = this;
    const root = absolute(this.top, path);
    const options = new Options();
    // A line that this release does not understand is no reason to leave the machine dead.
    options.collectBadLines();
    for (const name of Object.keys(OPTIONS) as OptionName[])
      for (const setting of base.options.all(name))
        if (setting.rank >= Rank.environment) options.add(setting);
    const id = nameOf(locationOf(base.areas, root).conf);
    options.addFile(`${this.earlySettings}/config`, Rank.system, () => undefined);
    options.addFile(`${this.earlySettings}/${id}/config`, Rank.workingCopy, () => undefined);
    const areas = loadAreas(options, () => undefined);
    const location = locationOf(areas, root);
    const report = (event: Event): void => {
      if (event.type !== "skipped" && event.type !== "notice") return base.report(event);
      // With several working copies in one run, "./shadow" would not say which is meant.
      const message = event.message.replace(/^\.\//, () => absolute(root, "/").replace("//", "/"));
      const lacksKey = event.type === "skipped" && event.hint === KEY_HINT;
      const hint = "once you have the key, repeat the command with --key FILE";
      base.report({ ...event, message, ...(lacksKey ? { hint } : {}) });
    };
    const context = { options, areas, report, warnings: base.warnings, confirm: base.confirm };
    loadWorkingCopyOptions(context, location);
    return [context, location];
  }

  /** Makes up the settings of a working copy that was started after the last save of /etc. */
  private provideSettings(location: Location, urls: readonly Url[]): void {
    if (isWorkingCopy(this.base.areas, location.root)) return;
    const preset = fittingPreset(location);
    makeFolders(location.conf);
    if (preset && !exists(`${location.conf}/Ign`))
      writePatterns(location, withPreset([], preset).patterns);
    noteRoot(location);
    writeUrls(location, urls);
    const patterns = preset ? `only the ignore preset "${preset}"` : "no ignore patterns";
    this.say(
      `the settings of ${location.ownRoot} were never saved or are encrypted, so it has ${patterns}`,
    );
  }

  /** Provides the settings of the working copies that the one at `outer` leaves out. */
  private adoptInner(outer: Bytes, copies: InnerCopies): void {
    const { areas } = this.base;
    // Lines further down may be outdated. The working copy above them has the current list.
    for (const path of topmost(copies.keys())) {
      const urls = copies.get(path) ?? [];
      const used = knownLocations(areas).flatMap(readableUrls);
      // A tree that was moved is still listed at its old place.
      if (urls.every((url) => used.some((known) => known.url === url))) continue;
      const location = locationOf(areas, absolute(outer, path));
      if (!isForgotten(areas, location.root)) this.provideSettings(location, urlList(urls));
      else
        this.say(
          `${location.root} was forgotten, and is not restored; ${urls.join(" and ")} has its history`,
        );
    }
  }

  private restore({ path, urls }: StoredCopy): void {
    this.tried.add(path);
    const [context, location] = this.contextOf(path);
    const targets = urls.map((url) => this.backup.sourceOf(url));
    const work = (wc: LockedWorkingCopy): void => {
      approveEncryption(wc);
      const uuids = this.backup.uuids();
      wc.preview(new Map(), { urls: statesFor(wc, wc.urls, uuids) });
      leaveOutInner(wc, targets);
      restoreMissing(wc);
      const revisions = fillWorkingCopy(wc, targets);
      this.provideSettings(location, urls);
      // We have read from the backup, but the machine goes on with its own URLs.
      wc.save(new Map(), { urls: statesFor(wc, urls, uuids.toReversed()) });
      wc.setUrls(urls);
      approveStoredCommands(wc);
      this.adoptInner(location.root, innerCopiesOf(wc.entries.root));
      for (const [{ url }, revision] of revisions) this.request.onRestored(location, url, revision);
    };
    try {
      provideFolder(this.top, path);
      withLock(context, location, work, () => targets.map(({ url }) => url));
    } catch (error) {
      if (!(error instanceof FsvsError)) throw error;
      const ifSurvived =
        `if its files have survived, run "fsvs sync-repos ${shellWord(location.ownRoot)}" on the ` +
        'machine, after "fsvs mirror restore" if the repository is gone';
      const hint = error.hint === inTheWay(path).hint ? ifSurvived : error.hint;
      throw new FsvsError(`cannot restore ${location.root}: ${error.message}`, hint);
    }
  }

  /** Refuses a directory that is another machine, or was checked out from somewhere else. */
  private refuseOtherMachine({ path, urls }: StoredCopy): void {
    const location = locationOf(this.base.areas, absolute(this.top, path));
    const sources = urls.map((url) => this.backup.sourceOf(url).url.url);
    const other = readUrls(location).find(
      (url) => !sources.includes(this.backup.sourceOf(url).url.url),
    );
    if (other)
      throw new FsvsError(
        `${location.root} is already a working copy of ${other.url}`,
        "restore onto an empty disk",
      );
  }

  /** The URLs of /, which its restored settings have unless those were never saved. */
  private urlsOfSystem(): Url[] {
    const { backup } = this;
    const stored = readUrls(locationOf(this.base.areas, this.top));
    const texts = stored.map(({ url }) => url);
    return backup.recognise(texts, backup.system)
      ? stored
      : urlList([backup.formerUrlOf(backup.system)]);
  }

  /** The outermost of the working copies that are still to be restored. */
  private next(): [Path, Location] | undefined {
    return knownLocations(this.base.areas)
      .map((location): [Path, Location] => [relativeTo(location.root, this.top) ?? ROOT, location])
      .filter(([path]) => !this.tried.has(path) && namesOf(path).every(isLegalName))
      .sort(([a], [b]) => (a < b ? -1 : 1))[0];
  }

  run(): void {
    const { base, backup, request } = this;
    const first = findSettings(backup, base.areas, this.earlySettings);
    this.refuseOtherMachine(first);
    withKey(base, request.key, () => {
      this.restore(first);
      if (first.path !== ROOT) this.restore({ path: ROOT, urls: this.urlsOfSystem() });
    });
    for (let next = this.next(); next; next = this.next()) {
      const [path, location] = next;
      this.tried.add(path);
      try {
        if (repeatJoin(base, location, (url) => backup.sourceOf(url))) continue;
        this.restore({ path, urls: readUrls(location) });
      } catch (error) {
        if (!(error instanceof FsvsError)) throw error;
        base.report(skipped(error));
      }
    }
    provideRepositories(base, backup);
  }
}

/** Running it again finishes the work after a crash, or adds what had to wait for the key. */
export function restoreMachine(context: Context, request: MachineRequest): void {
  const backup = Backup.open(context, request.backup, request.revision);
  try {
    withPrivateFolder((folder) =>
      new MachineRestore(context, backup, request, `${folder}/settings`).run(),
    );
  } finally {
    backup.close();
  }
}
