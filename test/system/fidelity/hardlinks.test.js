import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { differences, linkGroups } from "../../fixtures/judge.js";

function linked(t) {
  const wc = workingCopy(t, { a: "text", "dir/single": "text" }, { commit: false });
  wc.sh("ln a b; ln a dir/c");
  wc.commit();
  return [wc, wc.box.checkout("other", wc.url)];
}

t.test("links follow each change, through commit and update", async (t) => {
  const [wc, other] = linked(t);
  t.strictSame(linkGroups(other.path), [["./a", "./b", "./dir/c"]]);
  for (const script of [
    "echo more >>b",
    "chmod 600 a",
    "rm a",
    "ln b a",
    "cp -p b new; mv new b",
    "ln -f dir/single b",
    "mv dir moved",
    "rm a; mkfifo a; ln -f a b",
    "rm a b; echo file >a; ln a c",
    "rm a; ln -s target a; ln -fP a c",
  ]) {
    wc.sh(script);
    t.not(wc.ok("status"), "");
    wc.commit();
    other.ok("update");
    t.equal(differences(wc, other) + wc.ok("status") + other.ok("status"), "", script);
  }
  t.equal(differences(wc, wc.box.checkout("again", wc.url)), "");
});

t.test("committing one name commits the file", async (t) => {
  const [wc, other] = linked(t);
  wc.sh("echo more >>a");
  wc.commit("b");
  other.ok("update");
  t.equal(differences(wc, other), "");

  wc.sh("ln dir/single first; ln dir/single second");
  wc.commit("first");
  wc.commit("second");
  other.ok("update");
  t.strictSame(linkGroups(other.path), linkGroups(wc.path));
});

t.test("links survive a commit from a restored tree", async (t) => {
  const [wc, other] = linked(t);
  other.sh("echo more >>a; ln a d");
  other.commit();
  t.equal(differences(other, wc.box.checkout("third", wc.url)), "");
});

t.test("revert joins and splits names", async (t) => {
  const [wc, other] = linked(t);
  for (const script of [
    "rm b",
    "rm a b dir/c",
    "echo more >>a",
    "cp -p a new; mv new a",
    "ln -f a dir/single",
    "ln -f dir/single b",
  ]) {
    wc.sh(script);
    wc.ok("revert", "-R", ".");
    t.equal(differences(other, wc) + wc.ok("status"), "", script);
  }
  wc.sh("echo more >>a");
  wc.ok("revert", "b");
  t.equal(differences(other, wc), "", "one name stands for all");
});

t.test("a name outside the tree is not recorded", async (t) => {
  const wc = workingCopy(t, { a: "text" }, { commit: false });
  wc.sh("ln a ../outside");
  wc.commit();
  t.notMatch(wc.must("svn", "proplist", `${wc.url}/a`), "fsvs:");
  t.equal(wc.ok("status"), "");
});

t.test("revert -r joins and splits names, whatever the base has", async (t) => {
  const [wc, other] = linked(t);
  wc.sh("chmod 600 a");
  wc.commit();
  for (const script of ["rm b", "cp -p a new; mv new a", "ln -f a dir/single"]) {
    wc.sh(script);
    wc.ok("revert", "-R", "-r", "2", ".");
    t.equal(differences(other, wc), "", script);
  }
});

t.test("a new name for a file from before 1970", async (t) => {
  const wc = workingCopy(t, { a: "text" }, { commit: false });
  wc.sh("touch -d @-1.0000005 a");
  wc.commit();
  const other = wc.box.checkout("other", wc.url);
  other.sh("ln a b");
  other.commit();
  wc.ok("update");
  t.strictSame(linkGroups(wc.path), [["./a", "./b"]]);
});
