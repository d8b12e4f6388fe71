// The life of one machine. Each phase goes on with the disks that the one before it has left.
import { emptyDisk, USER } from "./disks.js";

const CUTS = 20;
const SEED = 1;

export async function install(t, boots) {
  const [output] = await boots.withSystemd(["install"]);
  boots.passDays(2);
  t.match(output, /^timer: success$/m);
  t.match(output, /^ {2}Change hosts$/m, "the timer has saved");
  t.match(output, /^ {2}apt: .*greeting/m, "the hook has saved after apt");
  t.match(output, /^ {2}Changes made before a run of apt$/m, "and before it");
}

/**
 * Saves and reverts take turns. The calls of each are divided into as many parts as it gets cuts,
 * and the seed chooses one in every part.
 */
function* moments(calls) {
  let state = SEED;
  const random = () => (state = (state * 48271) % 0x7fffffff) / 0x7fffffff;
  for (let cut = 0; cut < CUTS; cut++) {
    const command = cut % 2 === 0 ? "save" : "revert";
    const share = (Math.floor(cut / 2) + random()) / (CUTS / 2);
    const journal = cut % 6 < 2 ? "lost" : "flushed";
    yield { command, call: 1 + Math.floor(share * calls[command]), journal };
  }
}

export async function cutPower(t, boots) {
  let [last, generation] = ["nothing", 3];
  const counted = await boots.withScript(`cut ${last} ${generation}`);
  const callsOf = (command) => Number(new RegExp(`${command} makes (\\d+) calls`).exec(counted)[1]);
  const places = [];
  last = "save";
  for (const { command, call, journal } of moments({
    save: callsOf("save"),
    revert: callsOf("revert"),
  })) {
    const output = await boots.withScript(
      `cut ${last} ${generation} ${command} ${call} ${journal}`,
    );
    t.match(output, "sound after the cut");
    const place = /^cut before (.*)/m.exec(output)?.[1];
    t.ok(place, `${command}: cut at call ${call}, ${place}, with the journal ${journal}`);
    places.push(place);
    [last, generation] = [command, generation + 1];
  }
  t.match(await boots.withScript(`cut ${last} ${generation}`), "sound after the cut");
  t.ok(places.filter((place) => place === "nothing").length <= 2, "the cuts came during the work");
}

export async function saveMachine(t, boots) {
  t.match(await boots.withScript("save-machine"), "./etc is a working copy of its own");
}

export async function recover(t, boots) {
  emptyDisk(boots.box, "system", "1500M");
  const output = await boots.withScript("recover", { live: true });
  t.match(output, /^Restored \/mnt\/etc from .*\nRestored \/mnt from /m);
  t.match(output, /^\d{4,} lines of the manifest are the same$/m);
}

export async function goOn(t, boots) {
  const [restored, watch] = await boots.withSystemd(["restored", "watch"], { bootLoader: true });
  t.match(restored, /^systemd: running$/m);
  t.match(restored, /^A new secret\.$/m, "the key is back");
  t.match(restored, /^ {2}Change hosts$/m, "and so is the history");
  t.match(watch, `Change motd (perl, by ${USER.name})`);
  t.match(watch, `Change srv/page (perl, by ${USER.name})`);
  t.match(watch, /^watcher: success$/m);
  t.match(watch, /^hook for \/etc$/m);
}
