import { posix } from "node:path";

/** Takes a line of a random script apart: its command's full name, flags, and other words. */
export function parseLine(line) {
  const [, here = "", text = "", name = ""] =
    /^(?:cd (\S+) && )?.*?fsvs( .*) # fsvs (\S+)$/.exec(line) ?? [];
  const words = text.match(/(?<= )(-[fFmoruW] )?('[^']*'|\S+)/g) ?? [];
  const flags = words.filter((word) => word.startsWith("-")).map((word) => word.replace(" ", ""));
  const args = words.filter((word) => !word.startsWith("-")).slice(1);
  /** A path as it is given or printed, from the root; that is "". */
  const resolve = (path) =>
    posix.resolve(`/${here}`, path.replaceAll("'", "").replace("$BOX/wc", "/")).slice(1);
  return {
    name,
    words,
    args,
    here,
    resolve,
    paths: args.map(resolve),
    /** Whether it has such a flag, written with no blank before its value. */
    has: (flag) => flags.some((given) => flag.test(given)),
  };
}
