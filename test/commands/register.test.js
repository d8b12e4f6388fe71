import t from "tap";
import { ORIGINAL, workingCopy } from "../fixtures/sandbox.js";

/** The command prints ../state, exits with ../code, and counts its runs in ../runs. */
function withCommand(t) {
  const wc = workingCopy(t, { "d/hosts": "h\n" });
  wc.box.write({ state: "sda1\n", code: "0", runs: "" });
  wc.ok("register", "d/disks", "--", "echo >> ../runs; cat ../state; exit $(cat ../code)");
  wc.commit();
  return wc;
}

t.test("a command's output and exit code are versioned, with no file on disk", async (t) => {
  const wc = withCommand(t);
  const runs = () => wc.box.read("runs").length;
  t.equal(wc.ok("cat", "d/disks"), "sda1\n");
  t.equal(wc.ok("status", "-C", "-C") + wc.ok("diff"), "");
  t.equal(runs(), 3);
  wc.box.write({ state: "sda1\nsda2\n", code: "3" });
  t.equal(wc.ok("status") + wc.ok("status", "-C"), "");
  t.equal(runs(), 3, "plain status runs nothing");
  t.match(wc.ok("status", "-C", "-C"), /^\..C\. +10 {2}d\/disks\n$/);
  t.match(wc.ok("diff"), /-Exit code: 0\n\+Exit code: 3\n[^]* sda1\n\+sda2\n/);
  t.match(wc.ok("history", "d/disks"), /^\* .* \+1 -0 +\[exit code 0 -> 3\]\nr3 .*added/);
  wc.commit();
  wc.box.write({ code: "0" });
  t.equal(wc.ok("diff", "-l"), "d/disks\n", "the exit code alone is a change");
  wc.commit();
  t.match(wc.ok("history", "d/disks"), /^r5 .* \+0 -0 +\[exit code 3 -> 0\]/);
  t.match(wc.ok("diff", "-r", "3:4"), "+sda2\n");
  t.match(wc.ok("diff", "-r", "3", "d/disks"), "+sda2\n");
  t.equal(wc.ok("find", "--type", "v"), "d/disks\n");
  wc.ok("revert", "-R", ".");
  wc.ok("update", "-r", "3");
  wc.ok("update");
  t.strictSame(wc.tree(), { "d/hosts": "h\n" });

  wc.ok("unversion", "d/disks");
  wc.commit();
  t.equal(wc.ok("find", "--type", "v,f"), "d/hosts\n");
  t.equal(wc.ok("cat", "-r", "3", "d/disks"), "sda1\n");
  t.match(wc.ok("history", "d/disks"), /^r6 .*deleted/);
  wc.ok("rollback");
  t.equal(wc.ok("cat", "d/disks"), "sda1\nsda2\n", "a rollback registers it again");
  wc.ok("rollback", "-r", "2");
  t.equal(wc.ok("find", "--type", "v") + wc.ok("status"), "");
  t.strictSame(wc.tree(), { "d/hosts": "h\n" });
});

t.test("diff -r compares the output with that revision's, and not with the base", async (t) => {
  const wc = withCommand(t);
  wc.box.write({ code: "3" });
  wc.commit();
  t.match(wc.ok("diff", "-r", "3"), "-Exit code: 0\n+Exit code: 3\n");
  wc.box.write({ code: "0" });
  t.equal(wc.ok("diff", "-r", "3"), "");
  wc.ok("register", "d/disks", "--", "sleep 600");
  const patience = ["-o", "command_timeout=1", "-W", "command-timeout=once"];
  t.equal(wc.ok("diff", "-r", "3", ...patience), "", "a command that hangs is not a deletion");
});

t.test("words stay words, and registering again changes the command", async (t) => {
  const wc = workingCopy(t, {}, { commit: false });
  wc.ok("register", "words", "--", "printf", "%s|", "a b", "$HOME", "it's", "-v", "");
  wc.commit();
  t.equal(wc.ok("cat", "words"), "a b|$HOME|it's|-v||");
  wc.ok("register", "words", "--", "echo new");
  wc.commit();
  t.equal(wc.ok("cat", "words") + wc.ok("status"), "new\n");
});

t.test("another machine runs it only once it is approved", async (t) => {
  const wc = withCommand(t);
  wc.box.folder("waa2");
  const other = wc.box.folder("other").with({ env: { FSVS_WAA: `${wc.box.path}/waa2` } });
  other.ok("checkout", wc.url);
  t.strictSame(other.tree(), { "d/hosts": "h\n" });
  t.equal(other.ok("status") + other.ok("cat", "d/disks"), "sda1\n");
  for (const words of [["commit", "-m", "x"], ["diff"], ["status", "-C", "-C"]])
    t.match(other.fails(...words), /has not approved\n.*trust_pipes=yes/);
  t.equal(wc.box.read("runs").length, 1);
  t.equal(other.ok("diff", "-o", "trust_pipes=yes") + other.ok("diff"), "");

  const exported = wc.box.folder("exported").with({ program: ORIGINAL });
  exported.ok("export", wc.url);
  t.strictSame(exported.tree(), { "d/disks": "sda1\n", "d/hosts": "h\n" }, "FSVS 1.2 makes a file");
  t.equal(exported.stat("d/disks").mode & 0o777, 0o600);
});

t.test("a command that hangs is stopped, and its partial output is never stored", async (t) => {
  const wc = withCommand(t);
  wc.ok("register", "d/disks", "--", "echo partial; sleep 600");
  wc.write({ "d/hosts": "new\n" });
  const commit = ["commit", "-m", "x", "-o", "command_timeout=1"];
  t.match(wc.fails(...commit), "./d/disks did not finish within 1 second");
  t.equal(wc.ok("cat", "d/hosts"), "h\n");
  wc.ok(...commit, "-W", "command-timeout=once");
  t.equal(wc.ok("cat", "d/hosts") + wc.ok("cat", "d/disks"), "new\nsda1\n");
});

t.test("it never takes the place of a file", async (t) => {
  const wc = withCommand(t);
  t.match(wc.fails("register", "d/hosts", "--", "true"), "a file of that name exists");
  t.match(wc.fails("register", "no/where", "--", "true"), "its directory does not exist");
  t.match(wc.fails("register", "blank", "--", " "), "needs a command");
  t.match(wc.fails("register", "alone"), "an argument is missing");
  wc.write({ "d/disks": "a real file" });
  wc.commit();
  wc.ok("revert", "-R", ".");
  t.equal(wc.ok("cat", "d/disks") + wc.read("d/disks"), "sda1\na real file");
  wc.remove("d");
  wc.commit();
  t.equal(wc.ok("find") + wc.ok("status"), ".\n");
});
