import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";

t.test("a wrong number of arguments shows the usage of the command that was called", async (t) => {
  const wc = workingCopy(t);
  t.equal(
    wc.fails("rel-ignore"),
    "fsvs: an argument is missing\nhint: usage: fsvs rel-ignore [prepend | append | at=N] PATH...\n",
  );
  t.match(wc.fails("urls", "load", "x"), /"x" is one too many\n.*urls URL\.{3}\n +or: .*urls dump/);
});

t.test("the commands of FSVS 1.2 pass over common flags that mean nothing to them", async (t) => {
  const wc = workingCopy(t, { a: "1" });
  t.equal(wc.ok("status", "-r1", "-u", "none", "-m", "x"), "");
  t.equal(wc.ok("cat", "-N", "-f", "new", "-u", "none", "a"), "1");
  t.equal(wc.ok("inf", "-r2", "-u", "none", "a"), wc.ok("info", "-r2", "a"));
});

t.test("a newer command refuses to do more than a flag asks for", async (t) => {
  const wc = workingCopy(t, { a: "1" });
  wc.write({ a: "2" });
  for (const [flag, ...words] of [
    ["-u", "save", "-u", "other"],
    ["-f", "revert", "--to", "../out", "-f", "new", "."],
    ["-N", "export", "--format", "sha1sum", "-N", wc.url],
    ["-N", "archive", "-N"],
    ["-f", "find", "-f", "new"],
    ["--url", "list", "--url=other"],
  ])
    t.match(wc.fails(...words), `${words[0]} has no flag ${flag}\nhint: see "fsvs help`);
  t.match(wc.ok("save", "-N", "-f", "text"), "committed revision\t3");
});
