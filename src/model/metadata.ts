export type Kind = "file" | "directory" | "link" | "char-device" | "block-device" | "fifo";

export interface Metadata {
  /** Permission bits, with setuid, setgid and sticky. */
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
  /** Nanoseconds since 1970. */
  readonly mtime: bigint;
}

/** The result of one statx. A socket has no kind, since it is never versioned. */
export interface FileStat extends Metadata {
  readonly kind: Kind | undefined;
  /** For a device, this holds the device number. */
  readonly size: bigint;
  readonly inode: bigint;
  readonly ctime: bigint;
  readonly links: number;
  readonly deviceMajor: number;
  readonly deviceMinor: number;
  readonly mayHaveHoles: boolean;
  readonly immutable: boolean;
  readonly mounted: boolean;
}

export const SECOND = 1_000_000_000n;
export const MILLISECOND = 1_000_000n;
export const MICROSECOND = 1000n;

export const SETUID = 0o4000;
export const SETGID = 0o2000;
export const OWNER_MAY_WRITE = 0o200;

export const TYPE_BITS: Readonly<Record<Kind, number>> = {
  file: 0o100000,
  directory: 0o040000,
  link: 0o120000,
  "char-device": 0o020000,
  "block-device": 0o060000,
  fifo: 0o010000,
};

const KINDS = new Map(Object.entries(TYPE_BITS).map(([kind, bits]) => [bits, kind as Kind]));

export const kindOfMode = (mode: number): Kind | undefined => KINDS.get(mode & 0o170000);

export const isDevice = (kind: Kind | undefined): boolean =>
  kind === "char-device" || kind === "block-device";

export const metadataOf = ({ mode, uid, gid, mtime }: Metadata): Metadata => ({
  mode,
  uid,
  gid,
  mtime,
});

export const octalMode = (mode: number): string => mode.toString(8).padStart(4, "0");

/** Divides and rounds down, even for times before 1970. */
export const wholeUnits = (time: bigint, unit: bigint): bigint =>
  time >= 0n ? time / unit : (time - unit + 1n) / unit;

export const dateOf = (time: bigint): Date => new Date(Number(wholeUnits(time, MILLISECOND)));

export const now = (): bigint => BigInt(Date.now()) * MILLISECOND;

/** The longest tick of the kernel's file clock (10 ms), with room for rounding on both sides. */
export const CLOCK_TICK = 25n * MILLISECOND;

/**
 * Whether any change after `moment` is certain to give a different ctime. A ctime without a
 * fraction suggests a filesystem that counts whole seconds, or two seconds as FAT does.
 */
export const isSafelyOlder = (ctime: bigint, moment: bigint): boolean =>
  ctime + CLOCK_TICK + (ctime % SECOND === 0n ? 2n * SECOND : 0n) <= moment;

/** Identifies the file behind a name, among all mounted filesystems. */
export const identityOf = (stat: FileStat): string =>
  `${stat.deviceMajor}:${stat.deviceMinor}:${stat.inode}`;

/** Packs a major and a minor number into a dev_t, as glibc does. */
export const deviceNumber = (major: bigint, minor: bigint): bigint =>
  ((major & 0xfffn) << 8n) | ((major >> 12n) << 44n) | (minor & 0xffn) | ((minor >> 8n) << 20n);

export const deviceParts = (device: bigint): [major: bigint, minor: bigint] => [
  ((device >> 8n) & 0xfffn) | ((device >> 44n) << 12n),
  (device & 0xffn) | (((device >> 20n) & 0xffffffn) << 8n),
];
