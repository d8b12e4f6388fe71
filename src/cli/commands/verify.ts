import { sampler, type Totals } from "../../upkeep/verify/findings.ts";
import { verify } from "../../upkeep/verify/verify.ts";
import { FsvsError } from "../../model/errors.ts";
import type { Command, Invocation } from "../command.ts";
import { JSON_FLAG } from "../arguments/flags.ts";
import { reading } from "../open.ts";
import { FindingPrinter } from "../output/listings/finding-printer.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { findTargetsOrRoot } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

function samplePercent({ flags }: Invocation): number {
  const text = flags.value("sample") ?? "100";
  const percent = /^\d*\.?\d+%?$/.test(text) ? parseFloat(text) : 0;
  if (percent > 0 && percent <= 100) return percent;
  throw new FsvsError(`--sample takes a percentage above 0 and up to 100, not "${text}"`);
}

export const verifyCommand: Command = {
  name: "verify",
  summary: "Prove that the repository can give back what was committed",
  usage: ["[--sample PERCENT] [DIR]"],
  description: [
    "Reads every stored byte of the revision that the working copy is based on, and compares content and metadata with the entry list. Approved update pipes are run, to see that they give the content back. For a local repository, it also reads the whole history. This covers the whole working copy, and changes nothing.",
    "Local changes are no fault; status lists those. If status is clean too, a fresh restore equals the disk. What a restore cannot give back by design, such as a file with fsvs:store, is counted, and listed with -v.",
    "The exit code is 0 if all is sound, 1 for damage or a mismatch, and 2 if something could not be checked.",
  ],
  examples: ["fsvs verify /etc", "fsvs verify --sample 5 /"],
  flags: [
    JSON_FLAG,
    {
      name: "sample",
      value: "PERCENT",
      summary: "Read only this share of the contents and of the history, chosen anew each time.",
    },
  ],
  run(invocation) {
    expectArguments(invocation, 0, 1);
    const percent = samplePercent(invocation);
    const { location } = findTargetsOrRoot(invocation);
    // The exit code must tell the result even if nobody reads to the end.
    invocation.terminal.outliveReader();
    const printer = new FindingPrinter(invocation.terminal);
    const totals: Totals = { entries: 0, files: 0, bytes: 0, revisions: 0 };
    const run = {
      totals,
      isSampled: sampler(percent),
      found: printer.print,
      directory: shellWord(location.root),
    };
    reading(invocation, location, (wc) => verify(wc, run));
    printer.finish(totals, percent);
    return printer.faults > 0 ? 1 : printer.unchecked > 0 ? 2 : 0;
  },
};
