// Asks V8 which parts of a bundle this process has run.
// NODE_V8_COVERAGE cannot do it: the program leaves through _exit, before Node writes anything.
const { randomUUID } = require("node:crypto");
const { writeFileSync } = require("node:fs");
const { Session } = require("node:inspector");
const { basename } = require("node:path");
const { deflateSync } = require("node:zlib");

/** One byte for each character of a script: 1 if it ran. V8 lists outer ranges first. */
function reachedCharacters(functions) {
  const reached = new Uint8Array(functions[0].ranges[0].endOffset);
  for (const { startOffset, endOffset, count } of functions.flatMap(({ ranges }) => ranges))
    reached.fill(count > 0 ? 1 : 0, startOffset, endOffset);
  return reached;
}

/**
 * Call it before a bundle is compiled. The function that it returns writes BUNDLE.RANDOM.reached
 * into `folder`, for each bundle whose path matches `bundles`.
 */
exports.startRecording = (folder, bundles) => {
  // A session within the process opens no port, and answers at once.
  const session = new Session();
  session.connect();
  session.post("Profiler.enable");
  session.post("Profiler.startPreciseCoverage", { callCount: true, detailed: true });
  return () =>
    session.post("Profiler.takePreciseCoverage", (_, { result }) => {
      for (const { url, functions } of result.filter(({ url }) => bundles.test(url))) {
        const data = deflateSync(reachedCharacters(functions), { level: 1 });
        try {
          writeFileSync(`${folder}/${basename(url)}.${randomUUID()}.reached`, data);
        } catch {
          // In a chroot or with a limit on file sizes, the run goes uncounted.
        }
      }
    });
};
