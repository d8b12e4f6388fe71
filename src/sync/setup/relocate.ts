/** Follows a repository that has moved to another URL. */
import { byPriority, type Url, type UrlSpec } from "../../config/urls.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { Repository } from "../../repo/repository.ts";
import type { Identity, UrlState } from "../../waa/url-state.ts";
import { checkEntries } from "../../working-copy/identity/first-contact.ts";
import {
  checkIdentity,
  RepositoryMismatch,
  requireRevision,
} from "../../working-copy/identity/identity.ts";
import { createSettings, urlsAfter } from "./create.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";

/**
 * Returns the identity at the new URL. Throws unless it has the history of the
 * entries of URL number `id`.
 */
function identityAtNewUrl(wc: WorkingCopy, id: number, state: UrlState, url: Bytes): Identity {
  const repository = Repository.open(url, wc.remotes.names(), wc.context);
  try {
    if (!state.identity) return checkEntries(wc, id, repository, state);
    checkIdentity(repository, state.identity);
    requireRevision(repository, state.current);
    return state.identity;
  } finally {
    repository.session.close();
  }
}

/**
 * Stores the new URLs. The URL list is written last: after a crash before that, the old URL is
 * still checked against the same witness, and the command can be run again.
 */
function storeUrls(
  wc: LockedWorkingCopy,
  urls: readonly Url[],
  moved: ReadonlyMap<number, UrlState>,
): void {
  wc.urls = byPriority(urls);
  if (moved.size > 0) wc.save(new Map(), { urls: new Map([...wc.state.urls, ...moved]) });
  wc.setUrls(urls);
}

export function relocate(wc: LockedWorkingCopy, old: Url, url: Bytes): void {
  const others = wc.urls.filter(({ id }) => id !== old.id);
  if (others.some((other) => other.url === url))
    throw new FsvsError(`${url} is already another URL of this working copy`);
  // "urls load" may have given the URL a new number if it could not reach the repository.
  const former = [...wc.state.urls].find(([id, { current }]) => current > 0 && !wc.url(id))?.[0];
  const id = wc.urlState(old).current > 0 ? old.id : (former ?? old.id);
  const state = wc.urlState({ ...old, id });
  if (state.current === 0) {
    // There is no history to compare yet, but opening the URL catches a typo.
    Repository.open(url, wc.remotes.names(), wc.context).session.close();
    return storeUrls(wc, [...others, { ...old, url }], new Map());
  }
  try {
    const identity = identityAtNewUrl(wc, id, state, url);
    storeUrls(wc, [...others, { ...old, id, url }], new Map([[id, { ...state, url, identity }]]));
  } catch (error) {
    if (!(error instanceof RepositoryMismatch)) throw error;
    throw new RepositoryMismatch(
      error.message,
      'nothing was changed; to start anew with that URL, give it to "fsvs urls load", and run "fsvs sync-repos"',
    );
  }
}

/**
 * Replaces the list of URLs. A new URL with the history of a removed one takes its
 * place, as with `relocate`.
 */
export function loadUrls(wc: LockedWorkingCopy, specs: readonly UrlSpec[]): void {
  const wanted = urlsAfter(wc, [], specs);
  const states = wc.readableState()?.urls ?? new Map<number, UrlState>();
  const leaving = new Map(
    [...states].filter(([id, { current }]) => current > 0 && !wanted.some((url) => url.id === id)),
  );
  const moved = new Map<number, UrlState>();
  const say = (message: Bytes): void => wc.context.report({ type: "notice", message });
  const urls = wanted.map((url) => {
    let failure: FsvsError | undefined;
    for (const [id, state] of states.get(url.id)?.current ? [] : leaving) {
      try {
        moved.set(id, {
          ...state,
          url: url.url,
          identity: identityAtNewUrl(wc, id, state, url.url),
        });
        leaving.delete(id);
        say(`${url.url} has the history of ${state.url}, and takes its place`);
        return { ...url, id };
      } catch (error) {
        if (!(error instanceof FsvsError)) throw error;
        failure = error;
      }
    }
    if (failure instanceof RepositoryMismatch)
      say(`${failure.message}; to take it as the new base, run "fsvs sync-repos"`);
    else if (failure)
      say(
        `${failure.message}; if the repository has moved there, run "fsvs relocate ${shellWord(url.url)}" once it answers`,
      );
    return url;
  });
  createSettings(wc);
  storeUrls(wc, urls, moved);
}
