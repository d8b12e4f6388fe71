/**
 * Keeps a local repository from being replaced under a running fsvs. libsvn caches what it has read
 * by the repository's path, and would mix the old data into a commit to the new repository.
 *
 * Every fsvs that uses the repository holds a shared lock on db.lock. To get it, it briefly locks
 * db-logs.lock, the gate. One that needs the repository to itself holds the gate while it waits,
 * which keeps newcomers out until the others finish. Subversion itself flocks neither file.
 */
import type { Context } from "../../config/context.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError, unless } from "../../model/errors.ts";
import type { OpenFile } from "../../sys/filesystem/file.ts";
import { openFile } from "../../sys/filesystem/files.ts";
import { lockBefore, type LockMode } from "../../sys/process/lock.ts";
import { sleep } from "../../sys/process/signals.ts";
import { localPlaceOf } from "./local-folder.ts";

/** The gate opens again after this, so that one reader in a pager does not hold up every commit. */
const TURN_MILLISECONDS = 5000;
const PAUSE_MILLISECONDS = 100;

/** These locks are held until the process ends, because libsvn's cache lasts that long. */
const inUse = new Map<Bytes, OpenFile>();

function lockThroughGate(folder: Bytes, mode: LockMode, deadline: number): OpenFile | undefined {
  return openFile(`${folder}/locks/db-logs.lock`, "r").use((gate) => {
    const usersLock = openFile(`${folder}/locks/db.lock`, "r");
    if (lockBefore(gate, mode, deadline) && lockBefore(usersLock, mode, deadline)) return usersLock;
    usersLock.close();
    return undefined;
  });
}

/** Repeats `attempt` until it returns a value, for as long as the option lock_timeout allows. */
export function waitForTurn<T>(
  { options, report }: Context,
  obstacle: Bytes,
  attempt: (deadline: number) => T | undefined,
): T {
  const deadline = Date.now() + options.number("lock_timeout") * 1000;
  let result = attempt(0);
  if (result === undefined) report({ type: "notice", message: `waiting: ${obstacle}` });
  while (result === undefined) {
    if (Date.now() >= deadline) throw new FsvsError(obstacle, "try again later");
    sleep(PAUSE_MILLISECONDS);
    result = attempt(Math.min(deadline, Date.now() + TURN_MILLISECONDS));
  }
  return result;
}

/** Call this before libsvn opens the URL. If the lock is unavailable to us, we go on without it. */
export function holdRepository(url: Bytes, context: Context): void {
  const folder = localPlaceOf(url)?.folder;
  if (folder === undefined || inUse.has(folder)) return;
  const lock = unless(["ENOENT", "EACCES", "ENOLCK", "ENOTSUP"], () =>
    waitForTurn(context, `another fsvs is replacing the repository ${folder}`, (deadline) =>
      lockThroughGate(folder, "shared", deadline),
    ),
  );
  if (lock) inUse.set(folder, lock);
}

/**
 * Runs `work` while no other fsvs uses the repository. Sessions that this process opened earlier
 * must not be used afterwards.
 */
export function withRepositoryAlone<T>(folder: Bytes, context: Context, work: () => T): T {
  inUse.get(folder)?.close();
  inUse.delete(folder);
  return waitForTurn(context, `another fsvs is using the repository ${folder}`, (deadline) =>
    lockThroughGate(folder, "exclusive", deadline),
  ).use(work);
}
