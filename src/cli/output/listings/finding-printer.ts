/** Prints what `verify` finds: a line for each finding at once, and each hint once at the end. */
import type { Finding, Totals } from "../../../upkeep/verify/findings.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import { counted } from "../../../model/text/counted.ts";
import type { Terminal } from "../terminal.ts";
import { Level } from "../verbosity.ts";

const hintLines = (hints: Iterable<Bytes>): Bytes =>
  Array.from(hints, (hint) => `\nhint: ${hint}`).join("");

export class FindingPrinter {
  /** How many findings were damage or a mismatch. */
  faults = 0;
  unchecked = 0;
  private readonly terminal: Terminal;
  private readonly hints = new Set<Bytes>();
  /** The entries that were not verified, grouped by the reason. */
  private readonly skipped = new Map<Bytes, { first: Bytes; count: number; hints: Bytes[] }>();

  constructor(terminal: Terminal) {
    this.terminal = terminal;
  }

  readonly print = ({ problem, url, path, revision, message, hint }: Finding): void => {
    const { terminal } = this;
    const shown = path === undefined ? undefined : terminal.rawPath(path);
    if (terminal.format === "json")
      terminal.json({ type: "finding", problem, path: shown, url, revision, message, hint });
    if (problem !== "skipped" || terminal.isVerbose)
      terminal.summary(`${problem}\t${shown === undefined ? "" : `${shown}: `}${message}`);
    if (problem === "skipped") {
      const known = this.skipped.get(message);
      if (known) known.count++;
      else this.skipped.set(message, { first: shown ?? "", count: 1, hints: hint ? [hint] : [] });
      return;
    }
    if (problem === "unchecked") this.unchecked++;
    else this.faults++;
    if (hint !== undefined) this.hints.add(hint);
  };

  finish(totals: Totals, sample: number): void {
    const { terminal, faults, unchecked } = this;
    const notice = (message: Bytes): void => terminal.report({ type: "notice", message });
    let skipped = 0;
    for (const [reason, { first, count, hints }] of this.skipped) {
      skipped += count;
      const paths = count > 1 ? `${first} and ${count - 1} more` : first;
      if (terminal.level >= Level.quiet) notice(`skipped ${paths}: ${reason}${hintLines(hints)}`);
    }
    if (terminal.format === "json")
      terminal.json({ type: "verified", ...totals, sample, faults, unchecked, skipped });
    const read = [
      `${counted(totals.files, "file")} (${counted(totals.bytes, "byte")})`,
      ...(totals.revisions > 0 ? [`${counted(totals.revisions, "revision")} of history`] : []),
    ].join(" and ");
    const compared = counted(totals.entries, "entry", "entries");
    const share = sample < 100 ? `a sample of ${sample}%: ` : "";
    const failures = [
      ...(faults > 0 ? [`found ${counted(faults, "fault")}`] : []),
      ...(unchecked > 0 ? [`could not check ${counted(unchecked, "path")}`] : []),
    ].join(", and ");
    const verdict = failures === "" ? " No fault found." : "";
    terminal.summary(`Compared ${compared}, and read ${share}${read}.${verdict}`);
    if (failures !== "") notice(`verify ${failures}${hintLines(this.hints)}`);
  }
}
