/**
 * Starts the saves of one tree when they are due. Each runs in a process of its own, so that it has
 * the current settings, gives all its memory back, and holds up no other tree.
 */
import type { Context } from "../../config/context.ts";
import { FsvsError } from "../../model/errors.ts";
import { absolute, dotted, type Path, ROOT } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { escapeGlob } from "../../scan/patterns/glob.ts";
import { releaseMemory, steadyTime } from "../../sys/notify/wait.ts";
import type { Program } from "../../sys/process/child.ts";
import { Worker } from "../../sys/process/worker.ts";
import { isPackageRunActive } from "../packages/managers.ts";
import type { SavePlace } from "../save.ts";
import { type Batch, hintsToKeep } from "./hints.ts";
import { isBeingChanged, type WatcherLock } from "./locks.ts";
import { hasPostCommitHook, logFilesIn, OwnWrites } from "./events/own-writes.ts";
import { decodeMessage, encode, type Message } from "./protocol.ts";
import { SaidOnce } from "./said-once.ts";
import { Schedule, type Timing } from "./schedule.ts";
import { TreeMonitor } from "./events/tree-monitor.ts";

/** A save that runs or waits this long is mentioned, since nothing else is saved meanwhile. */
const SLOW_MINUTES = 10;
const SLOW_MILLISECONDS = SLOW_MINUTES * 60_000;
const MOST_RESTLESS_NAMED = 100;

/** A hint that is safe by itself is not while a watcher runs. */
const withCaution = (message: Bytes): Bytes =>
  /^hint: .*"fsvs sync-repos/m.test(message)
    ? `${message}; stop the watcher first, or it saves the result before you have seen it`
    : message;

export interface WatchRequest {
  readonly timing: Timing;
  readonly hasAlert: boolean;
  /** The program that makes one save of a folder in the working copy at `root`. */
  readonly saveProgram: (root: Bytes, folder: Bytes) => Program;
  /** Called once for each tree, when what had changed before the start has been dealt with. */
  readonly onWatching: (folder: Bytes, seesProcesses: boolean) => void;
  /** Prints a line about a revision. */
  readonly print: (line: Bytes) => void;
  /** Passes on a line that a hook has printed. */
  readonly relay: (line: Bytes) => void;
}

interface RunningSave {
  readonly worker: Worker;
  slowAt: number;
  batch?: Batch;
  outcome?: Extract<Message, { type: "done" | "again" }>;
}

export class TreeWatcher {
  readonly monitor: TreeMonitor;
  /** Whether the last save failed, or left an entry out. */
  hasUnsaved = false;
  private readonly context: Context;
  private readonly place: SavePlace;
  private readonly lock: WatcherLock;
  private readonly request: WatchRequest;
  private readonly folder: Bytes;
  private readonly schedule: Schedule;
  private readonly ownWrites: OwnWrites;
  private readonly said = new SaidOnce();
  private readonly namedRestless = new Set<Path>();
  private running: RunningSave | undefined;
  private stage: "watching" | "stopping" | "last save" | "stopped" = "watching";
  private isAnnounced = false;
  private isFailing = false;
  /** Set while saves give way to another program. */
  private waiting: { slowAt: number } | undefined;

  private constructor(
    context: Context,
    place: SavePlace,
    lock: WatcherLock,
    request: WatchRequest,
    parts: { schedule: Schedule; ownWrites: OwnWrites; monitor: TreeMonitor },
  ) {
    this.context = context;
    this.place = place;
    this.lock = lock;
    this.request = request;
    this.folder = absolute(place.location.root, place.path);
    this.schedule = parts.schedule;
    this.ownWrites = parts.ownWrites;
    this.monitor = parts.monitor;
  }

  static open(
    context: Context,
    place: SavePlace,
    lock: WatcherLock,
    request: WatchRequest,
  ): TreeWatcher {
    const schedule = new Schedule(request.timing);
    const ownWrites = new OwnWrites(logFilesIn(place.location));
    const monitor = TreeMonitor.open(context, place, schedule, ownWrites);
    return new TreeWatcher(context, place, lock, request, { schedule, ownWrites, monitor });
  }

  /** The descriptors on which there may be work for `step`. */
  get fds(): number[] {
    if (this.isStopped) return [];
    return [...this.monitor.fds, ...(this.running ? [this.running.worker.channel.fd] : [])];
  }

  /** When `step` has to be called even if no descriptor is ready. */
  get wakeAt(): number {
    if (this.running) return this.running.slowAt;
    if (this.stage === "watching") return this.schedule.dueAt;
    return this.isStopped ? Infinity : -Infinity;
  }

  get isStopped(): boolean {
    return this.stage === "stopped";
  }

  /** Makes the watcher save what is pending, and then stop. */
  stop(): void {
    this.stage = "stopping";
  }

  private notice(message: Bytes): void {
    this.context.report({ type: "notice", message });
  }

  private repeat(messages: readonly Bytes[]): void {
    for (const message of messages) {
      if (message.startsWith("fsvs: ")) this.notice(withCaution(message.slice("fsvs: ".length)));
      else this.request.relay(message);
    }
  }

  /** Does all that can be done without waiting. */
  step(ready: ReadonlySet<number>): void {
    if (this.isStopped) return;
    if (this.monitor.fds.some((fd) => ready.has(fd))) this.read();
    if (this.running) this.attend(this.running, ready);
    else if (this.stage === "stopping") this.startLastSave();
    else if (steadyTime() >= this.schedule.dueAt) this.launch(() => this.giveWay());
  }

  private read(): void {
    this.monitor.read();
    if (!this.running) this.monitor.checkList();
    for (const path of this.schedule.restless) this.nameRestless(path);
  }

  private nameRestless(path: Path): void {
    const { namedRestless } = this;
    if (path === ROOT || namedRestless.has(path) || namedRestless.size >= MOST_RESTLESS_NAMED)
      return;
    namedRestless.add(path);
    const { root } = this.place.location;
    const [pattern, name] = [escapeGlob(dotted(path)), dotted(path)].map(shellWord);
    this.notice(
      `${absolute(root, path)} changes all the time, so it is saved less and less often\n` +
        `hint: to leave it out, run "fsvs ignore prepend ${pattern}" and "fsvs unversion ${name}" in ${root}`,
    );
  }

  /** Sets up the watches if need be, and starts a save unless `isBlocked` says to wait. */
  private launch(isBlocked: () => boolean): void {
    try {
      this.lock.renew();
      this.monitor.refresh();
      if (isBlocked()) return;
      const worker = Worker.start(this.request.saveProgram(this.place.location.root, this.folder));
      this.ownWrites.session = worker.session;
      this.running = { worker, slowAt: steadyTime() + SLOW_MILLISECONDS };
    } catch (error) {
      if (!(error instanceof FsvsError)) throw error;
      this.fail(undefined, `fsvs: ${error.message}${error.hint ? `\nhint: ${error.hint}` : ""}`);
      this.announce();
    }
  }

  private obstacle(): string | undefined {
    if (isPackageRunActive(this.context.areas.softroot)) return "a package manager";
    return isBeingChanged(this.place.location) ? "another fsvs" : undefined;
  }

  /** Returns whether the save has to wait. */
  private giveWay(): boolean {
    const [obstacle, now] = [this.obstacle(), steadyTime()];
    if (obstacle === undefined && !this.waiting) return false;
    // Wait once more after it has finished, since dnf's hook saves only after rpm's lock is gone.
    if (obstacle === undefined) this.waiting = undefined;
    else if (now >= (this.waiting ??= { slowAt: now + SLOW_MILLISECONDS }).slowAt) {
      this.waiting.slowAt = Infinity;
      this.notice(`a save of ${this.folder} has waited ${SLOW_MINUTES} minutes for ${obstacle}`);
    }
    this.schedule.giveWay(now);
    this.announce();
    return true;
  }

  private startLastSave(): void {
    this.read();
    this.monitor.checkTop();
    this.stage = "last save";
    // Only that can tell whether something is still unsaved.
    if (this.hasUnsaved) this.schedule.scanEverything(steadyTime());
    if (this.schedule.hasPending) this.launch(() => false);
    if (!this.running) this.stage = "stopped";
  }

  private attend(save: RunningSave, ready: ReadonlySet<number>): void {
    const { channel } = save.worker;
    if (steadyTime() >= save.slowAt) {
      save.slowAt = Infinity;
      this.notice(`a save of ${this.folder} has been running for ${SLOW_MINUTES} minutes`);
    }
    if (!ready.has(channel.fd)) return;
    const lines = channel.receive();
    if (!lines) return this.finish(save);
    for (const line of lines) {
      const answer = this.answer(save, decodeMessage(line));
      if (answer) channel.send(encode(answer));
    }
  }

  private answer(save: RunningSave, message: Message): Batch | undefined {
    switch (message.type) {
      case "take":
        return (save.batch = this.take());
      case "look":
        this.read();
        if (this.request.hasAlert || hasPostCommitHook(this.context.areas, this.place.location))
          this.ownWrites.expectCommands();
        return this.schedule.waiting;
      case "recorded":
        this.monitor.acceptList(message.listStamp);
        this.monitor.exclude(message.outside);
        return undefined;
      case "print":
        this.request.print(message.line);
        return undefined;
      case "done":
      case "again":
        save.outcome = message;
        return undefined;
    }
  }

  /** The watches are in place before the scan begins, so no change falls between the two. */
  private take(): Batch {
    const { monitor, schedule } = this;
    this.read();
    monitor.checkList();
    monitor.checkTop();
    if (this.isAnnounced && schedule.isScanDue(steadyTime())) monitor.markStale();
    try {
      monitor.refresh();
    } catch (error) {
      // The save reads the same settings next, and says what is wrong with them.
      if (!(error instanceof FsvsError)) throw error;
    }
    return schedule.take(steadyTime(), { last: this.stage !== "watching" });
  }

  private finish({ worker, batch, outcome }: RunningSave): void {
    const { code, output } = worker.finish();
    this.read();
    this.running = undefined;
    this.ownWrites.endSave();
    if (outcome?.type === "done" && batch) this.succeed(batch, outcome.leftOut, output, code);
    else if (outcome?.type === "again") this.postpone(batch);
    else {
      const isSilent = !/^fsvs: /m.test(output);
      this.fail(
        batch,
        isSilent ? `${output}\nfsvs: the save ended with exit code ${code}` : output,
      );
    }
    if (this.stage === "last save") this.stage = "stopped";
    this.announce();
    releaseMemory();
  }

  private announce(): void {
    if (!this.isAnnounced) this.request.onWatching(this.folder, this.monitor.seesProcesses);
    this.isAnnounced = true;
  }

  private succeed(batch: Batch, leftOut: readonly Path[], output: Bytes, code: number): void {
    const isWhole = batch.scansEverything;
    this.repeat(this.said.afterSuccess(output, isWhole));
    if (this.isFailing) this.notice(`${this.folder} is being saved again`);
    this.isFailing = false;
    this.hasUnsaved = code !== 0 || (this.hasUnsaved && !isWhole);
    this.schedule.succeed(steadyTime(), hintsToKeep(batch, leftOut, this.monitor.seesProcesses));
    const [first, ...more] = leftOut;
    if (this.stage === "last save" && first !== undefined) {
      const others = more.length > 0 ? `and ${more.length} more are` : "is";
      this.notice(`${absolute(this.place.location.root, first)} ${others} still not saved`);
    }
    this.monitor.checkList();
  }

  private postpone(batch: Batch | undefined): void {
    this.schedule.putBack(batch, steadyTime());
    this.schedule.giveWay(steadyTime());
    if (this.stage !== "last save") return;
    if (isPackageRunActive(this.context.areas.softroot))
      this.notice(`${this.folder} is not saved now: a package manager is at work`);
    else this.stop();
  }

  private fail(batch: Batch | undefined, output: Bytes): void {
    this.repeat(this.said.afterFailure(output));
    if (this.stage === "last save") this.notice(`the last changes to ${this.folder} are not saved`);
    else if (!this.isFailing && this.stage === "watching")
      this.notice(`${this.folder} is not saved for now; trying again, with growing pauses`);
    this.isFailing = this.hasUnsaved = true;
    this.monitor.acceptList();
    this.monitor.markStale();
    this.schedule.putBack(batch, steadyTime());
    this.schedule.fail(steadyTime());
  }
}
