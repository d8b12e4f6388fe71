// What differs on other distributions, with an older glibc, and in containers.
import * as fs from "node:fs";
import { createRequire } from "node:module";
import { constants } from "node:os";
import t from "tap";
import { PROJECT, sandbox, workingCopy } from "../../fixtures/sandbox.js";
import { source } from "../../fixtures/source.js";

// The bundle has this, and sys/errno.ts loads node:os with it.
globalThis.require = createRequire(import.meta.url);
const { installAdvice, systemError } = await source(
  "sys/errno.ts",
  "sys/libraries/library-packages.ts",
);

const sourceText = fs
  .readdirSync(`${PROJECT}/src`, { recursive: true })
  .filter((name) => name.endsWith(".ts"))
  .map((name) => fs.readFileSync(`${PROJECT}/src/${name}`, "utf8"))
  .join("\n");
const matches = (pattern) => [
  ...new Set(Array.from(sourceText.matchAll(pattern), ([, name]) => name)),
];

t.test("every errno that the code names gets that name", async (t) => {
  const names = matches(/"(E[A-Z0-9]+)"/g).filter((name) => name in constants.errno);
  t.ok(names.includes("EDQUOT"));
  t.same(
    names.map((name) => systemError("try", constants.errno[name]).code),
    names,
  );
});

t.test("every function that is looked up in libc is in glibc 2.28", async (t) => {
  const names = matches(/\blibc,\s*"[^"(]*?(\w+)\(/g);
  const libc = /\/\S*\/libc\.so\.6/.exec(fs.readFileSync("/proc/self/maps", "utf8"))[0];
  const symbols = sandbox(t).must("objdump", "-T", libc);
  const isOldEnough = (name) =>
    [...symbols.matchAll(new RegExp(`GLIBC_2\\.(\\d+)\\S* +${name}$`, "gm"))].some(
      ([, minor]) => minor <= 28,
    );
  t.ok(names.includes("renameat2"));
  t.same(
    names.filter((name) => !isOldEnough(name)),
    [],
  );
});

t.test("the advice for a missing library fits the distribution", async (t) => {
  for (const [osRelease, advice] of [
    ["ID=ubuntu\nID_LIKE=debian\n", "package libsvn1"],
    ['ID="rocky"\nID_LIKE="rhel centos fedora"\n', "package subversion-libs"],
    ["ID=arch\n", /package subversion$/],
    ["ID=gentoo\n", "package that has libsvn_*"],
  ])
    t.match(installAdvice("libsvn_ra-1.so.0", osRelease), advice);
});

t.test("libsvn is found under either number", async (t) => {
  const wc = workingCopy(t, { f: "one" }, { commit: false });
  const real = /\/\S*libsvn_ra-1\.so\.[01]$/m.exec(wc.must("ldconfig", "-p"))[0];
  const lib = wc.box.folder("lib", { "libsvn_ra-1.so.0": "", "libsvn_ra-1.so.1": "" });
  const elsewhere = wc.with({ env: { LD_LIBRARY_PATH: lib.path } });
  t.match(
    elsewhere.fails("commit", "-m", "x"),
    /so\.1 or libsvn_ra-1\.so\.0 .*install the package/,
  );
  lib.must("ln", "-sf", real, "libsvn_ra-1.so.0");
  t.equal(elsewhere.commit(), 2);
});

t.test("all works where statx is forbidden", async (t) => {
  const wc = workingCopy(t, { "d/kept": "k", "d/changed": "one" });
  wc.box.write({
    "no-statx.c": "#include <errno.h>\nint statx(void) { errno = EPERM; return -1; }\n",
  });
  wc.box.must("cc", "-shared", "-fPIC", "-o", "no-statx.so", "no-statx.c");
  const confined = wc.with({ env: { LD_PRELOAD: `${wc.box.path}/no-statx.so` } });
  wc.sh("echo three > d/changed; chmod 600 d/changed; ln -s kept d/link");
  t.equal(confined.ok("status", "-v"), wc.ok("status", "-v"));
  confined.commit();
  const second = confined.with({ cwd: "../second" });
  fs.mkdirSync(second.path);
  second.ok("checkout", wc.url);
  t.same(second.tree(), wc.tree());
  t.equal(wc.ok("status"), "");
});
