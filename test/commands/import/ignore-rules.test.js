import fc from "fast-check";
import t from "tap";
import { changedFiles, gitTree } from "../../fixtures/git-history.js";

const untrackedIn = (tree) =>
  tree.git("ls-files", "-oz", "--exclude-standard").split("\0").slice(0, -1).sort();

t.test("status finds the new files that git finds, under random rules", async (t) => {
  const pieces = [
    ..."aab//*?",
    "**",
    ".",
    "[ab]",
    "[!a]",
    "[+-b]",
    "[[:upper:]]",
    "[]a]",
    "\\ ",
    " ",
    "\\*",
  ];
  const rule = fc
    .tuple(
      fc.constantFrom("", "", "!"),
      fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 4 }),
    )
    .map(([negation, parts]) => negation + parts.join(""));
  const lists = fc.sample(fc.array(rule, { minLength: 1, maxLength: 4 }), {
    numRuns: 150,
    seed: 1,
  });
  const paths = ["a/a", "a/b/a", "a/b/ab", "ab/b", "b", "B", "a.b", "a ", "*", "]"];
  const tree = gitTree(t, { first: "x" });
  tree.record("First");
  lists.forEach((rules, index) => {
    const files = [...paths.map((path) => [path, ""]), [".gitignore", rules.join("\n")]];
    tree.write(Object.fromEntries(files.map(([path, text]) => [`${index}/${path}`, text])));
  });
  tree.import();
  const wanted = untrackedIn(tree);
  t.ok(wanted.length > 500 && wanted.length < 1500, "the rules ignore some files, and not all");
  t.strictSame(changedFiles(tree), wanted);
  const dump = tree.ok("ignore", "dump");
  tree.ok("ignore", "load", { input: dump });
  t.equal(tree.ok("ignore", "dump"), dump);
});

t.test("all of git's sources count, in git's order", async (t) => {
  const tree = gitTree(t, {
    ".gitignore": "\xef\xbb\xbf*.log\r\n!keep.bak\r\n\r\n# comment\r\nbuild/\r\n\\#x\r\n[oops\r\n",
    "build/tracked": "x",
    "sub dir/.gitignore": "!*.log\n",
  });
  tree.box.write({ "home/.config/git/ignore": "*.bak\n" });
  tree.write({ ".git/info/exclude": "/local\n" });
  tree.git("add", "-f", "build/tracked");
  tree.record("First");
  const added = [
    "a.log",
    "sub dir/a.log",
    "keep.bak",
    "a.bak",
    "build/new",
    "local",
    "sub dir/local",
    "#x",
  ];
  tree.write(Object.fromEntries(added.map((path) => [path, "x"])));
  t.match(tree.import().stderr, /\.gitignore, line 7: the rule "\[oops" is not carried over/);
  t.strictSame(changedFiles(tree), ["keep.bak", "sub dir/a.log", "sub dir/local"]);
  t.strictSame(changedFiles(tree), untrackedIn(tree));

  tree.ok("ignore", "prepend", "take,./a.log");
  tree.write({ ".gitignore": `*.log\n${"x".repeat(5000)}\n` });
  tree.git("commit", "-qam", "Second");
  t.match(
    tree.fails("import", "--from", "git"),
    /line 2: the rule "x+" is not carried over.*longer/,
  );
  t.ok(changedFiles(tree).includes("a.log"), "the user's own pattern still wins");
});
