import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("a wrong number of arguments shows the usage of the command that was called", async (t) => {
  const wc = workingCopy(t);
  t.equal(
    wc.fails("rel-ignore"),
    "fsvs: an argument is missing\nhint: usage: fsvs rel-ignore [prepend | append | at=N] PATH...\n",
  );
  t.match(wc.fails("urls", "load", "x"), /"x" is one too many\n.*urls URL\.{3}\n +or: .*urls dump/);
});
