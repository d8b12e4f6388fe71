import type { Bytes } from "../model/text/bytes.ts";
import type { Metadata } from "../model/metadata.ts";
import type { Directory } from "../sys/filesystem/directory.ts";
import { FileBatch, type BatchResult } from "../sys/filesystem/threads/file-batch.ts";

interface PendingBatch {
  readonly batch: FileBatch;
  readonly listeners: ((result: BatchResult) => void)[];
}

const newBatch = (): PendingBatch => ({ batch: new FileBatch(), listeners: [] });

/** Writes small files in the background: one batch fills while a thread writes the other. */
export class WriteBehind {
  private filling = newBatch();
  private writing = newBatch();

  /**
   * Queues a file of up to a megabyte. `locate` is called last, because the listeners of earlier
   * files may make the tree close the directory that it returns.
   */
  add(
    locate: () => [Directory, Bytes],
    content: Buffer,
    metadata: Metadata,
    listener: (result: BatchResult) => void,
  ): void {
    if (!this.filling.batch.hasRoomFor(content)) this.swap();
    this.filling.batch.add(...locate(), content, metadata);
    this.filling.listeners.push(listener);
  }

  private swap(): void {
    const finished = this.writing;
    finished.batch.wait();
    [this.writing, this.filling] = [this.filling, finished];
    this.writing.batch.start();
    finished.listeners
      .splice(0)
      .forEach((listener, index) => listener(finished.batch.result(index)));
    finished.batch.clear();
  }

  /** Waits until every queued file is written and its listener has been called. */
  drain(): void {
    this.swap();
    this.swap();
  }

  /** Cleans up after an error: waits for the thread, and calls no listeners. */
  abandon(): void {
    for (const { batch } of [this.filling, this.writing]) batch.clear();
  }
}
