import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("a filter without new entries leaves open whether a directory has any", async (t) => {
  const wc = workingCopy(t, { "closed/a": "a", "emptied/a": "a", "filled/a": "a" });
  wc.sh("chmod 700 closed emptied filled; rm emptied/a; echo b > filled/b");
  t.equal(
    wc.ok("status", "-f", "mode"),
    ".m.?       dir  closed\n.mC.       dir  emptied\n.m.?       dir  filled\n",
  );
  t.equal(
    wc.ok("status", "-f", "mode,new", "closed", "filled"),
    ".m..       dir  closed\nN...         2  filled/b\n.mC.       dir  filled\n",
  );
});

t.test("without checks, a new ctime alone does not list a file", async (t) => {
  const wc = workingCopy(t, { same: "a", closed: "a" });
  wc.sh("chmod 600 same closed; chmod 644 same");
  const status = (...words) => wc.ok("status", "-o", "change_check=none", ...words);
  t.equal(status(), ".m.?         1  closed\n");
  t.equal(status("-f", "text"), "");
  t.equal(status("-v", "same"), ".....?         1  same\n");
});
