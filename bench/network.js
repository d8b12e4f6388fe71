// The rows about what crosses the wire, through a relay in front of svnserve.
import { servedCopy } from "../test/fixtures/servers.js";
import { median, timed, verdict } from "./measure.js";
import { generated } from "./trees.js";

async function withServer(literal, work) {
  const teardowns = [];
  try {
    await work(
      await servedCopy({ teardown: (step) => teardowns.push(step) }, "svn", literal, {
        relayed: true,
      }),
    );
  } finally {
    for (const step of teardowns.reverse()) await step();
  }
}

function milliseconds(work) {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** The peak memory of a commit and an update that add the entries, and then change them all. */
async function peaksFor(entries) {
  const peaks = {};
  await withServer({}, (wc) => {
    const other = wc.box.checkout("other", wc.url);
    // Without this, the server's time grows with the square of the entries.
    wc.sh(
      `printf '[rep-sharing]\\nenable-rep-sharing = false\\n' >>${wc.server.folder}/db/fsfs.conf`,
    );
    const peak = ({ program, path, env }, ...words) =>
      timed({ argv: [program, "-q", ...words], cwd: path, env }, true).memory;
    for (const [kind, script] of Object.entries({
      new: `cp -a "${generated(entries)}" tree`,
      changed: "find tree -type f -exec truncate -s +1 {} +",
    })) {
      wc.sh(script);
      peaks[`commit, ${kind}`] = peak(wc, "commit", "-m", kind);
      peaks[`update, ${kind}`] = peak(other, "update");
    }
  });
  return peaks;
}

export const NETWORK_ROWS = {
  async "memory-per-entry"() {
    const [few, many] = [await peaksFor(20_000), await peaksFor(60_000)];
    for (const work of Object.keys(few)) {
      const what = `${work}: ${few[work].toFixed(0)} and ${many[work].toFixed(0)} MB, so each further entry`;
      verdict(what, ((many[work] - few[work]) * 1024) / 40_000, 1, "kB");
    }
  },
  delta: () =>
    withServer({}, async (wc) => {
      wc.sh("head -c 1000M /dev/urandom >large");
      wc.commit();
      wc.sh(
        "head -c 1M /dev/urandom | dd of=large bs=1M seek=500 conv=notrunc iflag=fullblock status=none",
      );
      await wc.relay.set({});
      verdict(
        "commit after changing 1 MB of 1 GB",
        milliseconds(() => wc.commit()),
        undefined,
        "ms",
      );
      const { sent, received } = await wc.relay.counts();
      verdict(
        `${sent + received} bytes on the wire`,
        (100 * (sent + received)) / wc.stat("large").size,
        5,
        "% of the file",
      );
    }),

  latency() {
    const files = (text) =>
      Object.fromEntries(
        Array.from({ length: 1000 }, (_, index) => [
          `folder-${index % 25}/file-${index}`,
          `${text} ${index}`,
        ]),
      );
    return withServer(files("stored"), async (wc) => {
      const revert = async (latency) => {
        wc.write(files("changed"));
        wc.sh("sync");
        await wc.relay.set({ latency });
        return milliseconds(() => wc.ok("revert", "-R", "-R", "."));
      };
      const runs = [[], []];
      for (let round = 0; round < 7; round++) {
        runs[0].push(await revert(0));
        runs[1].push(await revert(10));
      }
      const times = runs.map(median);
      verdict("revert of 1,000 files", times[0], undefined, "ms");
      verdict("with round trips of 20 ms", times[1], undefined, "ms");
      verdict("so about", (times[1] - times[0]) / 20, 100, "round trips");
    });
  },
};
