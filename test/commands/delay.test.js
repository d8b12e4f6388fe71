import t from "tap";
import { PROJECT, workingCopy } from "../fixtures/sandbox.js";

const SOME_SECOND = 1_000_000_000;

/** Runs fsvs on a clock that stands at the start of a second. Returns how many seconds it slept. */
function secondsWaited(wc, second, ...words) {
  wc.box.write({ clock: String(second * 1000) });
  const NODE_OPTIONS = `--require ${JSON.stringify(`${PROJECT}/test/fixtures/stopped-clock.cjs`)}`;
  wc.with({ env: { NODE_OPTIONS, CLOCK_FILE: `${wc.box.path}/clock` } }).ok(...words);
  return Math.floor(wc.box.read("clock") / 1000) - second;
}

t.test("delay waits until the second of the commit is over", async (t) => {
  const wc = workingCopy(t);
  const waited = (...words) => secondsWaited(wc, SOME_SECOND, "commit", "-m", "x", ...words);
  t.equal(waited("-o", "delay=commit"), 1);
  t.equal(waited("-o", "delay=yes"), 1);
  t.equal(waited("-o", "delay=update,revert,checkout"), 0);
  t.equal(waited(), 0);
});

t.test("the option names each of the other commands that can wait", async (t) => {
  const wc = workingCopy(t, { a: "1" });
  for (const [folder, command, ...words] of [
    [wc, "update"],
    [wc, "revert", "a"],
    [wc.box.folder("second"), "checkout", wc.url],
  ])
    t.equal(
      secondsWaited(folder, SOME_SECOND, command, ...words, `-odelay=${command}`),
      1,
      command,
    );
});

t.test("the command waits only in the second in which the state changed", async (t) => {
  const wc = workingCopy(t);
  wc.box.sh(`find waa conf -type f -exec touch -d @${SOME_SECOND} {} +`);
  t.equal(secondsWaited(wc, SOME_SECOND, "delay"), 1);
  t.equal(secondsWaited(wc, SOME_SECOND + 1, "delay"), 0);
});
