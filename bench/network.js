// The rows about what crosses the wire, through a relay in front of svnserve.
import { servedCopy } from "../test/fixtures/servers.js";
import { verdict } from "./measure.js";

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

export const NETWORK_ROWS = {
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
      const times = [];
      for (const latency of [0, 10]) {
        wc.write(files("changed"));
        await wc.relay.set({ latency });
        times.push(milliseconds(() => wc.ok("revert", "-R", "-R", ".")));
        verdict(
          `revert of 1,000 files with round trips of ${2 * latency} ms`,
          times.at(-1),
          undefined,
          "ms",
        );
      }
      verdict("so about", (times[1] - times[0]) / 20, 100, "round trips");
    });
  },
};
