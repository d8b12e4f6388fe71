/** The program's entry point. It runs the bundle with V8's code cache, which saves compiling it at every start. */
import { readFileSync, realpathSync, writeFileSync } from "node:fs";
import { Script } from "node:vm";

type Bundle = (
  exports: object,
  require: NodeJS.Require,
  module: object,
  filename: string,
  dirname: string,
) => void;

const self = realpathSync.native(__filename);
const folder = `${self.slice(0, self.lastIndexOf("/"))}/lib`;
const filename = `${folder}/main.cjs`;
const cacheFile = `${folder}/main.cache`;

function readCache(): { cachedData?: Buffer } {
  try {
    return { cachedData: readFileSync(cacheFile) };
  } catch {
    return {};
  }
}

// V8 checks the cache against its own version, and compiles as usual if another Node made it.
const source = `(function (exports, require, module, __filename, __dirname) {${readFileSync(filename, "latin1")}\n})`;
const script = new Script(source, { filename, ...readCache() });
const bundle = { exports: {} as { main(): never } };
(script.runInThisContext() as Bundle)(bundle.exports, require, bundle, filename, folder);

/** For the build: runs the program, and then saves all that it has compiled. */
export function runAndSaveCache(): never {
  process.on("exit", () => writeFileSync(cacheFile, script.createCachedData()));
  return bundle.exports.main();
}

if (require.main?.filename === __filename) bundle.exports.main();
