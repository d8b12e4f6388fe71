/**
 * Checks that a restore would give what the entry list says. It takes no lock and writes nothing.
 */
import type { Url } from "../../config/urls.ts";
import { FsvsError } from "../../model/errors.ts";
import { ProgressCounter } from "../../model/events.ts";
import { lazy } from "../../model/lazy.ts";
import { ROOT } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { localPlaceOf } from "../../repo/local/local-folder.ts";
import { openFile, releaseMappedFiles } from "../../sys/filesystem/files.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { Checklist } from "./checklist.ts";
import { checkHistory, damageIn, reportDamage } from "./damage.ts";
import type { Verification } from "./findings.ts";
import { type Comparison, LayerCheck } from "./layer.ts";

function isBehind(wc: WorkingCopy, url: Url): boolean {
  const repository = wc.remotes.repository(url.id);
  const latest = repository.stat(ROOT, repository.session.latestRevision());
  return latest !== undefined && latest.changedIn > wc.urlState(url).base;
}

/** A list that is rebuilt from a newer revision shows other people's commits as local changes. */
function rebuildHint(wc: WorkingCopy, directory: Bytes): Bytes {
  const [first, ...others] = wc.requireUrls();
  const { base, current } = wc.urlState(first);
  const save = `"fsvs save ${directory}" stores what the disk has`;
  if (!wc.urls.some((url) => isBehind(wc, url)))
    return `run "fsvs sync-repos ${directory}"; then ${save}`;
  if (others.length === 0 && base === current)
    return `run "fsvs sync-repos -r ${base} ${directory}" and "fsvs update ${directory}"; then ${save}`;
  return (
    `run "fsvs sync-repos ${directory}"; status then also lists newer commits as local changes, ` +
    `so revert those before ${save}`
  );
}

function compareEntries(wc: WorkingCopy, run: Verification): void {
  const list = new Checklist(wc.state);
  const comparison: Comparison = {
    ...run,
    wc,
    list,
    progress: new ProgressCounter(wc.context.report, list.size),
    stateOwner: openFile(wc.location.waa, "r").use((folder) => folder.stat().uid),
    rebuildHint: lazy(() => rebuildHint(wc, run.directory)),
  };
  const layers = new Map<number, LayerCheck>();
  for (const url of wc.urls) {
    const cause = damageIn(url.url, () => {
      const layer = new LayerCheck(comparison, url, wc.remotes.repository(url.id));
      layer.checkStored();
      layers.set(url.id, layer);
    });
    if (cause !== undefined) reportDamage(run, { url: url.url }, cause);
  }
  for (const [path, entry] of list.left()) {
    if (wc.url(entry.url)) layers.get(entry.url)?.reportNotStored(path, entry);
    else {
      const message = "is listed, but belongs to none of the working copy's URLs";
      run.found({ problem: "missing", path, message, hint: comparison.rebuildHint() });
    }
  }
}

function checkLocalHistories(wc: WorkingCopy, run: Verification): void {
  const folders = new Map(wc.urls.map((url) => [localPlaceOf(url.url)?.folder, url]));
  for (const [folder, { id, url }] of folders) {
    if (folder === undefined) continue;
    const cause = damageIn(url, () =>
      checkHistory(run, wc.remotes.repository(id), folder, wc.context.report),
    );
    if (cause !== undefined) reportDamage(run, { url }, `the history of ${folder}: ${cause}`);
  }
}

export function verify(wc: WorkingCopy, run: Verification): void {
  wc.requireUrls();
  if (wc.state.urls.size === 0) {
    throw new FsvsError(
      `there is nothing to verify: ${wc.location.root} has no entry list from a repository`,
      `if the list was lost, run "fsvs sync-repos ${run.directory}"; if nothing was stored yet, "fsvs save ${run.directory}"`,
    );
  }
  compareEntries(wc, run);
  // Subversion's check holds all changed paths of a revision, and needs the entry list's room.
  releaseMappedFiles();
  checkLocalHistories(wc, run);
}
