import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";
import { file, link } from "../fixtures/tree.js";

t.test("list prints what is versioned", async (t) => {
  const wc = workingCopy(t, { "d/e/f": file("12", { mtime: 1e9 }), "d/gone": "", l: link("d") });
  wc.write({ new: "" });
  wc.remove("d/gone");
  t.equal(wc.ok("list"), "d\nd/e\nd/e/f\nd/gone\nl\n");
  t.equal(wc.ok("list", "-N"), "d\nl\n");
  t.equal(wc.ok("list", "l", "d/e", "d/e/f"), "d/e\nd/e/f\nl\n");
  t.match(
    wc.ok("list", "-v", "d/e/f"),
    /^0644 {2}\d+:\d+ +2 {2}2001-09-09T01:46:40\S+ {2}d\/e\/f\n$/,
  );
  t.equal(wc.fails("list", "new"), "fsvs: ./new is not versioned\n");
  t.match(wc.fails("list", "-r1"), "list has no flag -r");
});

t.test("--working-copies prints each with its URL and last save", async (t) => {
  const wc = workingCopy(t, { a: "" });
  const { box } = wc;
  box.folder("gone").ok("urls", `${wc.url}/gone`);
  box.remove("gone");
  const date = box.must("svn", "propget", "--revprop", "-r2", "svn:date", wc.url).trim();
  t.equal(
    box.ok("list", "--working-copies"),
    `${box.path}/gone\t${wc.url}/gone\t-\t-\tmissing\n` +
      `${wc.path}\t${wc.url}\tr2\t${date.slice(0, 19).replace("T", " ")}\n`,
  );
  t.strictSame(JSON.parse(box.ok("list", "--working-copies", "--json").split("\n")[1]), {
    type: "working-copy",
    path: wc.path,
    url: wc.url,
    revision: 2,
    date,
    state: "ok",
  });
  t.match(box.fails("list"), RegExp(`is not in a working copy\n.*\n.*:\n {2}${wc.path}\n`));
});
