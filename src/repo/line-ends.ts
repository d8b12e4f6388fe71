/**
 * Checks files that have svn:eol-style. We store a file's bytes as they are, but svn converts the
 * line ends of such a file, and cannot read it at all if they are mixed.
 */
import type { Bytes } from "../model/text/bytes.ts";
import { FsvsError } from "../model/errors.ts";
import { dotted, type Path } from "../model/path.ts";
import type { Properties } from "../model/properties.ts";
import type { Sink } from "../sys/filesystem/file.ts";

export const EOL_STYLE = "svn:eol-style";

const STYLES = ["native", "LF", "CRLF", "CR"];

/** Watches the text that is stored for a file, and throws if svn could not read it. */
export class LineEndCheck {
  private readonly path: Path;
  private readonly style: Bytes | undefined;
  private first: Bytes | undefined;
  /** A CR at the end of a chunk is held back here, because the next chunk may start with an LF. */
  private held = "";

  constructor(path: Path, properties: Properties) {
    this.path = path;
    this.style = properties.get(EOL_STYLE);
    if (this.style !== undefined && !STYLES.includes(this.style))
      throw this.refusal(`its ${EOL_STYLE} is none of ${STYLES.join(", ")}`, "correct it");
  }

  private refusal(cause: Bytes, remedy: Bytes): FsvsError {
    return new FsvsError(
      `cannot commit ${dotted(this.path)}: svn could not read it, as ${cause}`,
      `${remedy}, or run "fsvs prop-del ${EOL_STYLE}" on the file`,
    );
  }

  private see(text: Bytes): void {
    for (const [end] of text.matchAll(/\r\n|\r|\n/g)) {
      if (end === (this.first ??= end)) continue;
      throw this.refusal(`it has ${EOL_STYLE} and mixed line ends`, "use one kind of line end");
    }
  }

  readonly write: Sink = (chunk) => {
    if (this.style === undefined) return;
    const text = this.held + chunk.toString("latin1");
    this.held = text.endsWith("\r") ? "\r" : "";
    this.see(text.slice(0, text.length - this.held.length));
  };

  end(): void {
    this.see(this.held);
  }
}
