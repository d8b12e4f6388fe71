import t from "tap";
import { numbersIn, setRevisionProperties } from "../../fixtures/history.js";
import { objects } from "../../fixtures/machine.js";
import { workingCopy } from "../../fixtures/sandbox.js";

const wc = workingCopy(t, { a: "2\n", b: "2\n", gone: "bye\n" });
wc.write({ a: "3\n", b: "3\n" });
wc.ok("commit", "-m", "Edit both\n\nTicket 7", "-oauthor=root");
wc.remove("gone");
wc.with({ env: { SUDO_USER: "bob" } }).ok("commit", "-m", "Remove it", "-oauthor=root");
wc.write({ a: "5\n" });
wc.ok("commit", "-m", "Edit a", "-oauthor=ann");
// As after an import, the dates are not in order.
for (const [revision, day] of Object.entries({ 1: "01", 2: "02", 3: "20", 4: "10", 5: "30" }))
  setRevisionProperties(wc, revision, { "svn:date": `2020-01-${day}T12:00:00.000000Z` });
setRevisionProperties(wc, 3, { "fsvs:changed-by": "vim\teve\ttrunk/a\n\t\ttrunk/b\n" });

setRevisionProperties(wc, 2, { "fsvs:git-author": "root <root@mail.example>" });

const chosen = (...words) => numbersIn(wc.ok("log", "--oneline", ...words));

t.test("filters choose the revisions, and the limit counts those that pass", async (t) => {
  for (const [expected, ...words] of [
    [[5, 4], "-n", "2"],
    [[3, 2], "-n2", "-r3"],
    [[5, 3], "--since", "2020-01-20"],
    [[4, 2], "--since", "2020-01-02", "--until", "2020-01-10"],
    [[], "--since", "3 days ago"],
    [[4], "--author", "^bob$"],
    [[5, 4], "--author", "^ANN$", "--author", "^bob$", "-i"],
    [[2], "--author", "@mail"],
    [[3], "--grep", "^Ticket"],
    [[3], "--grep", "Edit", "--until", "2020-01-25", "-n1"],
    [[3], "--grep", "Edit", "-r", "1:5", "-n1"],
    [[3, 5], "--grep", "Edit", "-r", "1:5", "a"],
  ])
    t.strictSame(chosen(...words), expected, words.join(" "));
  t.equal(wc.ok("log", "--oneline", "-r4"), "r4     2020-01-10 12:00:00  bob as root  Remove it\n");

  t.match(wc.fails("log", "--since", "soon"), /--since: "soon" is not a time\nhint: /);
  t.match(wc.fails("log", "--since", "today", "--until", "2020-01-01"), "later than");
  t.match(wc.fails("log", "-n", "few"), "-n takes a number");
  t.match(wc.fails("log", "--grep", "("), '--grep "(": missing');
});

t.test("-p and --stat add the changes, and a deleted file is found", async (t) => {
  t.strictSame(
    wc
      .ok("log", "-p", "a")
      .match(/^(r\d+|[-+]\d)/gm)
      .join(" "),
    "r5 -3 +5 r3 -2 +3 r2 +2",
  );
  t.match(wc.ok("log", "--stat", "-r4"), "  Remove it\n\nD gone  +0 -1\n1 entry, 0 lines added, 1");
  t.strictSame(
    objects(wc.ok("log", "--json", "--stat", "gone")).map(({ revision, action }) => [
      revision,
      action,
    ]),
    [
      [4, undefined],
      [4, "deleted"],
      [2, undefined],
      [2, "added"],
    ],
  );
  t.strictSame(numbersIn(wc.ok("log", "gone")), [4, 2]);
  t.strictSame(chosen("-r", "1:5", "gone"), [2, 4]);
  t.match(wc.fails("log", "never"), "./never does not exist in revision 5");
});

t.test("what watch has recorded is shown and found", async (t) => {
  t.match(wc.ok("log", "-v", "-r3"), "Changed paths:\n  a  (vim, by eve)\n  b  (unknown)\n");
  t.match(wc.ok("log", "-v", "-r5"), "Changed paths:\n  a\n");
  t.strictSame([chosen("--author", "^eve$"), chosen("--author", "^eve$", "b")], [[3], []]);
  t.match(wc.ok("show", "3"), "\nchanged a  (vim, by eve)\n");
  t.match(wc.ok("history", "a"), /^r3 .* \(vim, by eve\) {2}Edit both$/m);
  t.match(wc.ok("blame", "-r3", "a"), "root (vim, by eve)  1) 3\n");
  const eve = [{ program: "vim", user: "eve" }];
  const [{ paths }] = objects(wc.ok("log", "-v", "--json", "-r3"));
  t.strictSame(
    paths.map((path) => path.changed_by),
    [eve, [{ program: null, user: null }]],
  );
  for (const words of [
    ["show", "3"],
    ["history", "-r3"],
    ["blame", "-r3"],
  ])
    t.strictSame(
      objects(wc.ok(...words, "--json", "a")).flatMap((o) => o.changed_by ?? []),
      eve,
    );
});

t.test("the page takes the filters", async (t) => {
  const page = wc.ok("log", "--html", "--grep", "<|Edit", "-n", "1", "--until", "2020-01-25");
  t.strictSame(page.match(/(?<=<section id="r)\d+/g), ["3"]);
  t.match(page, "1 revision, chosen with <code>--grep &lt;|Edit -n 1 --until 2020-01-25</code>");
  t.match(page, "<del>-2</del><ins>+3</ins>");
});
