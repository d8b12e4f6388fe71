/**
 * The program's entry point. It runs a bundle with V8's code cache, which saves compiling it at
 * every start.
 */
import { readFileSync, writeFileSync } from "node:fs";
import { Script } from "node:vm";

interface Bundle {
  main(beforeExit?: () => void): never;
}

type Wrapper = (module: object, require: NodeJS.Require, dirname: string) => void;

/** The commands that have a small bundle of their own, by the first word of the command line. */
const SMALL_BUNDLES = new Map([
  ["status", "status"],
  ["st", "status"],
  ["commit", "commit"],
  ["ci", "commit"],
]);

function readCache(file: string): { cachedData?: Buffer } {
  try {
    return { cachedData: readFileSync(file) };
  } catch {
    return {};
  }
}

/** The build passes `saveCache`, to store the code that this run compiles as the cache. */
export function launch(saveCache = false): never {
  const folder = `${__dirname}/lib`;
  const name = SMALL_BUNDLES.get(process.argv[2] ?? "") ?? "main";
  const [filename, cacheFile] = [`${folder}/${name}.cjs`, `${folder}/${name}.cache`];
  // V8 checks the cache against its own version, and compiles as usual if another Node made it.
  const script = new Script(readFileSync(filename, "latin1"), {
    filename,
    ...readCache(cacheFile),
  });
  const bundle = { exports: {} as Bundle };
  (script.runInThisContext() as Wrapper)(bundle, require, folder);
  return bundle.exports.main(
    saveCache ? () => writeFileSync(cacheFile, script.createCachedData()) : undefined,
  );
}

if (require.main?.filename === __filename) launch();
