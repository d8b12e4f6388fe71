// How esbuild makes the program's bundles. The build and the coverage run must agree on it.
export const FOR_NODE = { bundle: true, platform: "node", target: "node20", format: "cjs" };

export const BUNDLES = ["main", "status", "commit"];

/** The paths are relative to the root of the project. */
export const bundleOptions = (name) => ({
  ...FOR_NODE,
  entryPoints: [`src/cli/bundles/${name}.ts`],
  outfile: `dist/lib/${name}.cjs`,
  minifyWhitespace: true,
  minifySyntax: true,
  // Names make a stack trace readable, but cost status a tenth of its own time.
  minifyIdentifiers: name === "status",
  // The launcher runs a bundle as a script, which must evaluate to this function.
  banner: { js: "(function (module, require, __dirname) {" },
  footer: { js: "})" },
});
