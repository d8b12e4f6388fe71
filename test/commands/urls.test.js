import t from "tap";
import { followHint, isClean } from "../fixtures/accidents.js";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("urls load keeps the number of each URL", async (t) => {
  const wc = workingCopy(t, {}, { commit: false });
  const load = (...names) => {
    wc.ok("urls", "load", {
      input: names.map((name) => `name:${name},${wc.url}/${name}\n`).join(""),
    });
    return wc.ok("urls", "dump", "%n=%I ");
  };
  t.equal(load("x", "y"), load("y", "x"));
});

t.test("urls load mends a list of URLs that cannot be read", async (t) => {
  const wc = workingCopy(t, { f: "f" });
  wc.box.sh('for file in conf/*/Urls; do echo garbage >"$file"; done');
  t.match(wc.fails("status"), "fsvs urls load");
  wc.ok("urls", "load", { input: wc.url });
  t.ok(isClean(wc));
  wc.write({ f: "g" });
  t.equal(wc.commit(), 3);
});

t.test("a name with a line break, which a dump could not carry, is refused", async (t) => {
  const wc = workingCopy(t, {}, { commit: false });
  t.match(wc.fails("urls", `N:two\nlines,${wc.url}`), "cannot hold a line break");
});

t.test("init with a directory points to save", async (t) => {
  const { box } = workingCopy(t, {}, { commit: false });
  box.write({ "site/a": "" });
  t.match(box.fails("init", "repository"), `write file://${box.path}/repository`);
  t.match(followHint(box, box.fails("init", "site")), "committed revision\t1");
});
