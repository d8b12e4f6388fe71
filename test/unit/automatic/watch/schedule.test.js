import t from "tap";
import { source } from "../../../fixtures/source.js";

const { Schedule, USUAL_TIMING, MOST_HINTS, SaidOnce, OwnWrites, attribute } = await source(
  ...["schedule", "said-once", "events/own-writes", "save/attribution"].map(
    (it) => `automatic/watch/${it}.ts`,
  ),
);

const [SECOND, MINUTE, HOUR] = [1000, 60_000, 3_600_000];
const hint = (path, more = {}) => ({ path, isDeep: false, actors: [], movers: [], ...more });
const pathsOf = ({ hints }) => hints.map(({ path }) => path);

/** A schedule whose first save was made at time 0. */
function started() {
  const schedule = new Schedule(USUAL_TIMING);
  schedule.take(0);
  return schedule;
}

/** Plays changes, given as [time, path] in order, and returns the saves as [time, ...paths]. */
function play(changes, end) {
  const schedule = started();
  const saves = [];
  const saveUntil = (time) => {
    for (let due = schedule.dueAt; due <= time; due = schedule.dueAt)
      saves.push([due, ...pathsOf(schedule.take(due))]);
  };
  for (const [time, path] of changes) {
    saveUntil(time);
    schedule.note(hint(path), time);
  }
  saveUntil(end);
  return saves;
}

const every = (step, end, path) =>
  Array.from({ length: end / step }, (_, index) => [index * step, path]);
const pausesOf = (saves) => saves.slice(1).map(([time], index) => time - saves[index][0]);

t.test("everything is scanned at the start, and then once a day", async (t) => {
  const schedule = new Schedule(USUAL_TIMING);
  t.ok(schedule.dueAt <= 0);
  t.match(schedule.take(0), { scansEverything: true, hasGaps: true });
  t.equal(schedule.dueAt, 24 * HOUR);
  schedule.note(hint("a"), HOUR);
  t.match(schedule.take(2 * HOUR), { scansEverything: false, hasGaps: false });
  t.equal(schedule.dueAt, 24 * HOUR, "other saves do not put it off");
  t.match(schedule.take(24 * HOUR), { scansEverything: true, hasGaps: false });
  schedule.isBlind = true;
  t.equal(schedule.dueAt, 24 * HOUR + 10 * MINUTE);
});

t.test("a save waits for 2 quiet seconds, but for 60 at most", async (t) => {
  const changes = [
    [1000, "a"],
    [2500, "b"],
    [9000, "a"],
  ];
  t.strictSame(play(changes, MINUTE), [
    [4500, "a", "b"],
    [11_000, "a"],
  ]);
  const busy = every(SECOND, 90 * SECOND).map(([time]) => [time, `new-${time}`]);
  t.strictSame(
    play(busy, HOUR).map(([time]) => time),
    [MINUTE, 91 * SECOND],
  );
});

t.test("a restless file is saved at a slowing rate, and soon after it calms down", async (t) => {
  const end = 4 * HOUR;
  const saves = play(every(SECOND, end, "state"), 5 * HOUR);
  const minutes = pausesOf(saves).map((pause) => Math.round(pause / MINUTE));
  t.strictSame(minutes.slice(0, -1), [1, 2, 4, 8, 16, 32, 60, 60]);
  t.equal(saves.at(-1)[0], end - SECOND + 2 * MINUTE);

  const seconds = pausesOf(play(every(5 * SECOND, HOUR, "state"), HOUR)).map((it) => it / SECOND);
  t.strictSame(seconds.slice(0, 13), [...Array(9).fill(5), 10, 20, 40, 80]);
});

t.test("a restless file holds up no other, and one that was calm starts afresh", async (t) => {
  const changes = [
    ...every(SECOND, HOUR, "state"),
    [30 * MINUTE + 1, "hosts"],
    [2 * HOUR, "state"],
  ];
  const saves = play(
    changes.sort(([a], [b]) => a - b),
    3 * HOUR,
  );
  t.strictSame(
    saves.find((save) => save.includes("hosts")),
    [30 * MINUTE + 2001, "hosts"],
  );
  t.strictSame(saves.at(-1), [2 * HOUR + 2000, "state"]);
  t.equal(play(every(5 * MINUTE, 10 * HOUR, "hourly"), 11 * HOUR).length, 120);
});

t.test("a failed save is tried again with growing pauses, and loses no record", async (t) => {
  const schedule = started();
  const [ann, bob] = [1, 2].map((login) => ({ program: "vim", login }));
  schedule.note(hint("a", { actors: [ann] }), 0);
  const pauses = Array.from({ length: 9 }, () => {
    const now = schedule.dueAt;
    schedule.putBack(schedule.take(now), now);
    schedule.fail(now);
    schedule.note(hint("a", { actors: [bob] }), now + 1);
    return (schedule.dueAt - now) / SECOND;
  });
  t.strictSame(pauses, [5, 10, 20, 40, 80, 160, 320, 600, 600]);
  t.strictSame(schedule.waiting.hints[0].actors, [ann, bob]);
  t.strictSame(schedule.restless, []);

  const now = schedule.dueAt - 500 * SECOND;
  schedule.noteNewSettings(now);
  t.ok(schedule.dueAt <= now + 2000, "an update or new settings end the pause");
});

t.test("an own write waits for the next save, and a flood for a scan of everything", async (t) => {
  const schedule = started();
  schedule.note(hint("log"), 1, false);
  t.equal(schedule.dueAt, 24 * HOUR);
  t.ok(schedule.hasPending);
  for (let index = 0; index < MOST_HINTS + 5; index++) schedule.note(hint(`f${index}`), 2);
  const batch = schedule.take(3);
  t.equal(batch.hints.length, MOST_HINTS);
  t.equal(batch.scansEverything, true);
  t.notOk(schedule.hasPending);
});

t.test(
  "a write is the watcher's own by its session, or by always coming with a hook",
  async (t) => {
    const own = new OwnWrites(["nohup.out"]);
    t.equal(own.writerOf({ path: "nohup.out" }), "watcher");
    const duringHook = (sighting) => {
      own.session = 7;
      own.expectCommands();
      const writer = own.writerOf(sighting);
      own.endSave();
      return writer;
    };
    t.strictSame(
      [..."aaaa"].map((path) => duringHook({ path })),
      ["other", "doubtful", "watcher", "watcher"],
    );
    t.equal(own.writerOf({ path: "a" }), "other", "no hook is running");
    t.equal(duringHook({ path: "a" }), "other", "so it is not the hook's file");
    t.equal(duringHook({ path: "a", process: { session: 8 } }), "other");
    t.equal(duringHook({ path: "b", process: { session: 7 } }), "watcher");
  },
);

t.test("an entry that was left out is tried again with growing pauses", async (t) => {
  const schedule = started();
  const pauses = [];
  for (let now = 0; pauses.length < 12; now = schedule.dueAt) {
    t.strictSame(pathsOf(schedule.take(now)), now === 0 ? [] : ["key"]);
    schedule.succeed(now, [hint("key")]);
    pauses.push((schedule.dueAt - now) / SECOND);
  }
  t.strictSame(pauses, [5, 10, 20, 40, 80, 160, 320, 640, 1280, 2560, 3600, 3600]);
  schedule.take(5 * HOUR);
  schedule.succeed(5 * HOUR, []);
  t.equal(schedule.dueAt, 24 * HOUR);
});

t.test("a mover changes all below a directory, and a gap adds an unknown", async (t) => {
  const [mv, mkdir] = ["mv", "mkdir"].map((program) => ({ program, login: 5 }));
  const hints = [hint("moved", { actors: [mv], movers: [mv] }), hint("made", { actors: [mkdir] })];
  const at = attribute([{ hints, hasGaps: false }], () => "ann");
  t.strictSame(at("moved/a/b"), [{ program: "mv", user: "ann" }]);
  t.strictSame(at("made/a"), [], "anybody may have made that");
  t.strictSame(attribute([{ hints, hasGaps: true }], () => undefined)("made"), [
    { program: "mkdir", user: "5" },
    { program: undefined, user: undefined },
  ]);
  t.equal(attribute([{ hints: [hint("a")], hasGaps: true }], String), undefined);
});

t.test("a message is repeated only after it has stopped being true", async (t) => {
  const said = new SaidOnce();
  const full = (id) =>
    `fsvs: Can't write '/db/svn-${id}' in txn ${id.length}-a: No space\nhint: make room\n`;
  t.strictSame(said.afterFailure(full("Ab")), [full("Ab").trimEnd()]);
  t.strictSame(said.afterFailure(full("xYz")), []);
  t.strictSame(said.afterSuccess("hook\nfsvs: x\n", false), ["hook", "fsvs: x"]);
  t.strictSame(said.afterSuccess("", false), []);
  t.strictSame(said.afterSuccess("hook\nfsvs: x\n", true), ["hook"]);
  t.strictSame(said.afterSuccess("", true), []);
  t.strictSame(said.afterSuccess("fsvs: x\n", false), ["fsvs: x"]);
  t.equal(said.afterFailure(full("c")).length, 1);
});
