// The parts of the program that are machine code. Paths are relative to the root of the project.
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";

const words = (variable, fallback = "") => (process.env[variable] ?? fallback).match(/\S+/g) ?? [];

function compile([compiler, ...prefix], inputs, libraries = []) {
  const args = [
    ...prefix,
    ...["-std=c11", "-Wall", "-Wextra", "-Werror", "-fPIC"],
    ...["-fvisibility=hidden", "-fstack-protector-strong", "-Wl,-z,relro,-z,now"],
    ...words("CFLAGS", "-O2 -D_FORTIFY_SOURCE=2"),
    ...inputs,
    ...words("LDFLAGS"),
    ...libraries,
  ];
  execFileSync(compiler, args, { stdio: "inherit" });
}

export function compileLibrary(dist, compiler = words("CC", "cc")) {
  const sources = fs.readdirSync("native").filter((name) => name.endsWith(".c"));
  const output = ["-shared", "-pthread", "-o", `${dist}/lib/libfsvs.so`];
  compile(
    compiler,
    [...sources.map((name) => `native/${name}`), ...output],
    // The program finds the functions of both through this library.
    ["-Wl,--no-as-needed", "-l:libmd.so.0", "-l:libxxhash.so.0"],
  );
}

export function compileStarter(output, compiler = words("CC", "cc")) {
  compile(compiler, ["packaging/starter.c", "-pie", "-o", output]);
}

/** `folder` holds koffi's package for one architecture. */
export function copyAddon(folder, dist) {
  const build = fs.readdirSync(folder).find((name) => name.startsWith("linux_"));
  fs.copyFileSync(join(folder, build, "koffi.node"), `${dist}/lib/koffi.node`);
}
