import fc from "fast-check";
import t from "tap";
import { sandbox } from "../../fixtures/sandbox.js";
import { source } from "../../fixtures/source.js";

const { FsvsError, parseMirror, readMirrors, setListed } = await source(
  "config/mirrors.ts",
  "model/errors.ts",
);

const pieces = [..."/.# \\a%,\r\n\t\0\x1a\x85\xa0\xff", "\xc3\xa0", "\xef\xbb\xbf"];
const text = fc
  .tuple(
    fc.constantFrom("/", "svn://h/", ""),
    fc.array(fc.constantFrom(...pieces), { maxLength: 5 }),
  )
  .map(([start, rest]) => start + rest.join(""));

function accepted(given) {
  try {
    return parseMirror(given);
  } catch (error) {
    if (error instanceof FsvsError) return undefined;
    throw error;
  }
}

t.test(
  "every name that is accepted is read back from the list, and can be taken off",
  async (t) => {
    const conf = sandbox(t).folder("conf", { mirrors: "# kept\n/kept" });
    const areas = { conf: conf.path };
    const property = fc.property(text, (given) => {
      const mirror = accepted(given);
      if (mirror === undefined) return true;
      setListed(areas, mirror, true);
      const listed = readMirrors(areas);
      setListed(areas, mirror, false);
      return listed.join("\n") === `/kept\n${mirror}` && conf.read("mirrors") === "# kept\n/kept\n";
    });
    t.doesNotThrow(() => fc.assert(property, { seed: 15, numRuns: 1000 }));
    t.equal(parseMirror("/media//voil\xc3\xa0/./"), "/media/voil\xc3\xa0");
  },
);
