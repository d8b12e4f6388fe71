/** The places of one revision's texts by their SHA-1, in under fifty bytes each. */
import type { Place } from "./rep-cache.ts";

const Field = { sha1: 0, offset: 20, storedSize: 26, size: 32 } as const;
const NUMBER_BYTES = 6;
const ROW_BYTES = Field.size + NUMBER_BYTES;
const BLOCK_ROWS = 1 << 14;

const keyOf = (sha1: string): number => parseInt(sha1.slice(0, 8), 16);

export class TextTable {
  private readonly revision: number;
  private readonly blocks: Buffer[] = [];
  private count = 0;
  /**
   * A hash table of row numbers plus one, at most half full. Collisions take the next free slot.
   */
  private slots = new Uint32Array(1024);

  constructor(revision: number) {
    this.revision = revision;
  }

  private locate(row: number): [Buffer, number] {
    const block = (this.blocks[Math.floor(row / BLOCK_ROWS)] ??= Buffer.allocUnsafeSlow(
      BLOCK_ROWS * ROW_BYTES,
    ));
    return [block, (row % BLOCK_ROWS) * ROW_BYTES];
  }

  private keyAt(row: number): number {
    const [block, at] = this.locate(row);
    return block.readUInt32BE(at + Field.sha1);
  }

  private read(row: number): [string, Place] {
    const [block, at] = this.locate(row);
    const number = (field: number): number => block.readUIntLE(at + field, NUMBER_BYTES);
    return [
      block.toString("hex", at + Field.sha1, at + Field.offset),
      {
        revision: this.revision,
        offset: number(Field.offset),
        storedSize: number(Field.storedSize),
        size: number(Field.size),
      },
    ];
  }

  get(sha1: string): Place | undefined {
    const { slots } = this;
    const key = keyOf(sha1);
    for (let at = key, slot; (slot = slots[at % slots.length]); at++) {
      const row = this.keyAt(slot - 1) === key ? this.read(slot - 1) : undefined;
      if (row?.[0] === sha1) return row[1];
    }
    return undefined;
  }

  private enter(row: number): void {
    const { slots } = this;
    let at = this.keyAt(row);
    while (slots[at % slots.length]) at++;
    slots[at % slots.length] = row + 1;
  }

  /** The table must not have the digest yet. */
  add(sha1: string, place: Place): void {
    const [block, at] = this.locate(this.count);
    block.write(sha1, at + Field.sha1, "hex");
    for (const name of ["offset", "storedSize", "size"] as const)
      block.writeUIntLE(place[name], at + Field[name], NUMBER_BYTES);
    if (this.count * 2 >= this.slots.length) {
      this.slots = new Uint32Array(this.slots.length * 2);
      for (let row = 0; row < this.count; row++) this.enter(row);
    }
    this.enter(this.count++);
  }

  /**
   * Yields the rows by the start of their digests, the order in which SQLite takes them fastest.
   */
  *sorted(): Generator<[string, Place], void> {
    const order = new BigUint64Array(this.count);
    for (let row = 0; row < this.count; row++)
      order[row] = (BigInt(this.keyAt(row)) << 32n) | BigInt(row);
    for (const keyed of order.sort()) yield this.read(Number(BigInt.asUintN(32, keyed)));
  }
}
