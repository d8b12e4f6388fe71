import t from "tap";
import { PROJECT, workingCopy } from "../../fixtures/sandbox.js";

const wc = workingCopy(t, { hosts: "text" });
wc.ok("ignore", "PCRE:./never");
wc.write({ new: "text" });

/** A copy of the program in which `change` has been made to one file. */
function altered(name, file, change) {
  const copy = wc.box.folder(name);
  copy.must("cp", "-R", `${PROJECT}/dist`, ".");
  copy.write({ [`dist/lib/${file}`]: change(copy.read(`dist/lib/${file}`)) });
  copy.sh("rm dist/lib/*.cache");
  return wc.with({ program: `${copy.path}/dist/fsvs` });
}

for (const [library, wantedBy, debianPackage, command] of [
  ["libmd.so.0", "libfsvs.so", "libmd0", "status"],
  ["libxxhash.so.0", "libfsvs.so", "libxxhash0", "status"],
  ["libpcre2-8.so.0", "status.cjs", "libpcre2-8-0", "status"],
  ["libsvn_ra-1.so.1", "main.cjs", "libsvn1", "log"],
]) {
  t.test(`without ${library}, one line names ${debianPackage}`, async (t) => {
    const absent = library.replace(/\d$/, "9");
    const program = altered(library, wantedBy, (code) => code.replaceAll(library, absent));
    t.match(program.fails(command), RegExp(`^fsvs: .* package ${debianPackage}\n$`));
  });
}

t.test("a build for another architecture says so in one line", async (t) => {
  // Byte 18 of an ELF file names the processor: this is IBM's S/390.
  const foreign = altered(
    "foreign",
    "koffi.node",
    (elf) => `${elf.slice(0, 18)}\x16${elf.slice(19)}`,
  );
  t.match(foreign.fails("status"), /^fsvs: .*another architecture.*\n$/);
});
