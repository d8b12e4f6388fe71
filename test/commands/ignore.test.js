import * as fs from "node:fs";
import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

function confOf({ box }) {
  const name = fs.readdirSync(`${box.path}/conf`).find((it) => it.length === 32);
  return `${box.path}/conf/${name}`;
}

t.test("a relative path is refused, and the pattern in the hint ignores it", async (t) => {
  const wc = workingCopy(t, { "t/old": "" });
  for (const [given, meant, path] of [
    ["t/*.log", "./t/*.log", "t/a.log"],
    ["*.bak", "./**.bak", "t/a.bak"],
    ["dir", "./**/dir", "t/dir"],
    ["nocase,t/UP", "nocase,./t/UP", "t/up"],
  ]) {
    wc.write({ [path]: "" });
    t.match(wc.fails("ignore", given), `hint: write '${meant}'`);
    t.match(wc.ok("status"), path);
    wc.ok("ignore", meant);
    t.notMatch(wc.ok("status"), path);
  }
});

t.test("a stored pattern that would now be refused still works, and loads again", async (t) => {
  const wc = workingCopy(t);
  wc.write({ "junk/a": "", kept: "" });
  const texts = [`i${wc.path}/junk`, "take,mode:070000:0"];
  fs.writeFileSync(`${confOf(wc)}/Ign`, `2\n${texts.join("\0\n")}\0\n`);
  t.match(wc.ok("status", "-f", "new"), /^N\S+ +0 {2}kept\n$/);
  wc.ok("ignore", "load", { input: wc.ok("ignore", "dump") });
  t.equal(wc.ok("ignore", "dump"), `${texts.join("\n")}\n`);
});

t.test("ignore --preset adds what is missing", async (t) => {
  const wc = workingCopy(t, { "old~": "" });
  const { stdout, stderr } = wc.box.fsvs("ignore", "--preset", "etc", "wc");
  const patterns = wc.ok("ignore", "dump");
  t.equal(stdout, `${patterns.split("\n").length - 1} patterns added.\n`);
  t.match(stderr, "./old~ is already versioned");
  t.equal(wc.ok("ignore", "--preset=etc"), "0 patterns added.\n");
  t.match(wc.fails("ignore", "--preset", "usr"), /no preset "usr"\nhint: .*etc, home, root/);
  t.match(wc.fails("ignore", "--preset", "toString"), "no preset");
  t.equal(wc.ok("ignore", "dump"), patterns);
});

t.test("ignoring what is versioned says that it stays, and how to drop it", async (t) => {
  const wc = workingCopy(t, { "it's here/a": "", "it's here/b": "", kept: "" });
  const { stdout, stderr } = wc.fsvs("ignore", "./it*/");
  t.equal(stdout, "");
  const [, command] =
    /^fsvs: \.\/it's here is already versioned, and stays so; .*run: (.*)\n$/.exec(stderr);
  wc.sh(command.replace("fsvs", wc.program));
  wc.commit();
  t.equal(wc.ok("list") + wc.ok("status"), "kept\n");
  t.equal(wc.fsvs("ignore", "./absent", "take,./kept", "./kep?").stderr, "");
});

t.test("a pattern with many wildcards does not hang a scan", async (t) => {
  const wc = workingCopy(t);
  const name = "a".repeat(200);
  wc.write({ [name]: "" });
  wc.ok("ignore", `./${"**a*".repeat(60)}b*`);
  t.match(wc.ok("status"), name);
});

t.test("an entry shows again when its pattern goes", async (t) => {
  const wc = workingCopy(t, { "d/a": "a" });
  wc.ok("ignore", "./d/*.o");
  wc.write({ "d/x.o": "o" });
  wc.commit();
  t.equal(wc.ok("status"), "");
  wc.ok("ignore", "load", { input: "" });
  t.match(wc.ok("status"), /^N... +1 {2}d\/x\.o$/m);
});

t.test("an ignored directory is never entered", async (t) => {
  const wc = workingCopy(t, { "cache/inner/a": "a", taken: "t" }, { commit: false });
  wc.ok("ignore", "./cache");
  wc.must("strace", "-f", "-e", "trace=%file", "-o", "../trace", wc.program, "commit", "-m", "x");
  t.match(wc.box.read("trace"), /statx\(\d+, "taken"/);
  t.notMatch(wc.box.read("trace"), /\(\d+, "cache"|"inner"/);
});
