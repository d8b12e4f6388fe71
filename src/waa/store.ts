/** Loads, locks and saves the state in a working copy's WAA folder. */
import type { Areas } from "../config/areas.ts";
import type { Location } from "../config/location.ts";
import type { Url } from "../config/urls.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { lazy } from "../model/lazy.ts";
import type { OpenFile } from "../sys/filesystem/file.ts";
import { makeFolders, mapIfPresent, replaceFile } from "../sys/filesystem/files.ts";
import { acquireLock, type LockWait } from "../sys/process/lock.ts";
import { isContainer } from "./container.ts";
import { convertOriginalState, keepOriginalFiles } from "./original/original-state.ts";
import { decodeState, emptyState, encodeState, type State } from "./state.ts";

export const listFile = (location: Location): Bytes => `${location.waa}/dir`;

export interface LoadedState {
  readonly state: State;
  /** Whether the state was converted from the files of FSVS 1.2, which are still in place. */
  readonly converted: boolean;
}

/** Takes no lock and writes nothing. Without a list, the working copy has only its URLs. */
export function loadState(areas: Areas, location: Location, urls: readonly Url[]): LoadedState {
  const data = mapIfPresent(listFile(location));
  if (!data) return { state: emptyState(), converted: false };
  if (isContainer(data)) return { state: decodeState(data, listFile(location)), converted: false };
  return { state: convertOriginalState(data, areas, location, urls), converted: true };
}

/** The right to change a working copy's state, until `release`. */
export class WaaLock {
  private readonly location: Location;
  private readonly file: OpenFile;
  private readonly keepOriginal = lazy(() => keepOriginalFiles(this.location));

  private constructor(location: Location, file: OpenFile) {
    this.location = location;
    this.file = file;
  }

  static acquire(location: Location, wait: LockWait): WaaLock {
    makeFolders(location.waa, 0o700);
    return new WaaLock(location, acquireLock(`${location.waa}/lock`, wait));
  }

  save(state: State): void {
    this.keepOriginal();
    replaceFile(listFile(this.location), encodeState(state));
  }

  release(): void {
    this.file.close();
  }
}

/** A writer keeps its temporary files here. The next writer removes what a crash leaves behind. */
export const scratchFolder = (location: Location): Bytes => `${location.waa}/scratch`;
