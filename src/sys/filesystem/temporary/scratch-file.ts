import { unless } from "../../../model/errors.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import { checked } from "../../errno.ts";
import { bind, libc } from "../../ffi.ts";
import { randomHex } from "../../process/process.ts";
import { OpenFile } from "../file.ts";
import { makeFolders, openFile, removeFile, withPrivateFolder } from "../files.ts";

const createInMemory = bind<[string, number], number>(libc, "int memfd_create(const char*, int)");
const MFD_CLOEXEC = 1;

/** A piece of a scratch file. */
export interface Extent {
  readonly start: number;
  readonly length: number;
}

/** A private file without a name, for data that would otherwise fill the memory. */
export class ScratchFile {
  private readonly file: OpenFile;
  private end = 0;

  private constructor(file: OpenFile) {
    this.file = file;
  }

  /** Uses the filesystem of `folder`, or else that of TMPDIR, or else memory. */
  static create(folder?: Bytes): ScratchFile {
    if (folder === undefined) {
      const inTemporary = (): ScratchFile => withPrivateFolder((made) => ScratchFile.create(made));
      return unless(["ENOENT", "EACCES", "EROFS"], inTemporary) ?? ScratchFile.inMemory();
    }
    makeFolders(folder, 0o700);
    const location = `${folder}/spill-${randomHex(8)}`;
    const file = openFile(location, "wx+", 0o600);
    removeFile(location);
    return new ScratchFile(file);
  }

  private static inMemory(): ScratchFile {
    const label = "a scratch file";
    const fd = checked(createInMemory("fsvs", MFD_CLOEXEC), "create", label);
    return new ScratchFile(new OpenFile(fd, label));
  }

  append(data: Buffer): Extent {
    const start = this.end;
    this.file.write(data, start);
    this.end += data.length;
    return { start, length: data.length };
  }

  read({ start, length }: Extent): Buffer {
    const data = this.file.readAt(start, length);
    if (data.length < length) throw new Error("a scratch file is shorter than what was written");
    return data;
  }

  close(): void {
    this.file.close();
  }
}

/** Runs `work` with a scratch file that is created only if it is asked for. */
export function withScratchFile<T>(
  folder: Bytes | undefined,
  work: (scratch: () => ScratchFile) => T,
): T {
  const made: { file?: ScratchFile } = {};
  try {
    return work(() => (made.file ??= ScratchFile.create(folder)));
  } finally {
    made.file?.close();
  }
}
