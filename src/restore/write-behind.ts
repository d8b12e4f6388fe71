import type { Bytes } from "../model/text/bytes.ts";
import type { Metadata } from "../model/metadata.ts";
import type { Directory } from "../sys/filesystem/directory.ts";
import { FileBatch, type BatchResult } from "../sys/filesystem/file-batch.ts";

interface Turn {
  readonly batch: FileBatch;
  readonly listeners: ((result: BatchResult) => void)[];
}

const newTurn = (): Turn => ({ batch: new FileBatch(), listeners: [] });

/** Writes small files behind the caller's back: one batch fills while a thread writes the other. */
export class WriteBehind {
  private filling = newTurn();
  private writing = newTurn();

  /**
   * For content of up to a megabyte. `locate` is asked last, as the listeners of earlier files may
   * move the tree elsewhere.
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

  /** Returns when every listener has been told. */
  drain(): void {
    this.swap();
    this.swap();
  }

  /** After an error: waits for the thread, and tells nobody. */
  abandon(): void {
    for (const { batch } of [this.filling, this.writing]) batch.clear();
  }
}
