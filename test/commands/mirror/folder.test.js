import * as fs from "node:fs";
import t from "tap";
import { hintedCommands } from "../../fixtures/hints.js";
import { machine, needsNamespace, objects } from "../../fixtures/machine.js";
import { filesOf, mirrored, saveChange, saved } from "../../fixtures/mirrors.js";
import { dumpOf, filesAt } from "../../fixtures/repository.js";
import { directory, file } from "../../fixtures/tree.js";

const isCopy = (t, box, why, name = "disk/copy") =>
  t.equal(dumpOf(box, name), dumpOf(box, "local"), why);

t.test("whatever writes to the local repository updates the mirror", async (t) => {
  const wc = mirrored(t);
  const { box } = wc;
  const { ino } = box.stat("disk/copy/db/revs/0/1");
  const settings = box.folder("conf").snapshot();
  t.equal(box.stat("disk/copy").mode & 0o777, 0o700);

  t.equal(saveChange(wc, "2"), "");
  isCopy(t, box, "save");
  wc.write({ a: "3" });
  wc.commit();
  isCopy(t, box, "commit");
  wc.ok("tag", "good");
  isCopy(t, box, "tag");
  wc.ok("message", "-r3", "-m", "tset");
  isCopy(t, box, "a message of the same length");
  wc.ok("rollback", "-r1");
  isCopy(t, box, "rollback");
  t.equal(box.stat("disk/copy/db/revs/0/1").ino, ino, "old revisions are not copied again");
  t.strictSame(box.folder("conf").snapshot(), settings);

  const url = wc.ok("urls", "dump", "%u").replace("/local/", "/disk/copy/");
  t.strictSame(box.checkout("again", url, "-r", "good").tree(), { a: "3" });
  t.equal(wc.ok("mirror"), `${wc.mirror}\tup to date at revision 5\n`);

  wc.ok("mirror", "remove", "../disk/copy/");
  const before = filesOf(box, "disk");
  saveChange(wc, "4");
  t.equal(filesOf(box, "disk"), before);
  t.match(wc.ok("mirror"), "There are no mirrors");
});

t.test(
  "an absent disk is not started anew, is warned of after a week, and catches up",
  async (t) => {
    const wc = mirrored(t);
    const { box } = wc;
    box.sh("mv disk/copy unplugged; mkdir disk/copy");
    t.equal(saveChange(wc, "2"), "");
    t.match(wc.fails("mirror", "add", wc.mirror), /there is no repository\nhint: mount its disk/);

    const dateRevision = (days) => {
      const date = new Date(Date.now() - days * 86_400_000).toISOString().replace("Z", "000Z");
      box.sh(`printf ${date} >date; svnadmin setrevprop local -r2 svn:date date`);
      return date;
    };
    dateRevision(6);
    t.equal(saveChange(wc, "3"), "");
    const date = dateRevision(8);
    t.match(wc.fsvs("save"), {
      status: 0,
      stderr: `(mirror-behind): the mirror ${wc.mirror} is over a week behind`,
    });
    const { status, stdout } = wc.fsvs("mirror", "--json");
    t.equal(status, 2);
    t.strictSame(objects(stdout), [
      {
        type: "mirror",
        mirror: wc.mirror,
        state: "away",
        revision: 1,
        behind: 2,
        since: date.replace("000Z", "Z"),
        error: "there is no repository",
      },
    ]);
    t.match(wc.fsvs("mirror").stdout, "\taway, at revision 1, 2 revisions behind since 20");
    t.strictSame(fs.readdirSync(wc.mirror), []);

    box.sh("rmdir disk/copy; mv unplugged disk/copy");
    t.match(wc.fsvs("save"), { status: 0, stdout: /^$/, stderr: /^$/ });
    isCopy(t, box, "a save with nothing to store catches up");

    box.remove("disk/copy");
    wc.ok(...hintedCommands(wc.fails("mirror"))[0], "--yes");
    isCopy(t, box, "a lost mirror is started anew on request");
  },
);

t.test("a mirror that hangs is given up, and the others are updated", async (t) => {
  const wc = mirrored(t);
  const { box } = wc;
  box.sh("mv disk/copy/format format; mkfifo disk/copy/format");
  const gaveUp = `the mirror ${wc.mirror} is not updated: it did not answer for 1 seconds`;
  t.match(saveChange(wc, "2", "-o", "timeout=1"), gaveUp);

  box.write({ "conf/autosave": `!/etc\n${wc.path}\n`, "wc/a": "3" });
  const run = wc.fsvs("autosave", "-o", "timeout=1", "before", "pacman");
  t.match(run, { status: 0, stdout: "committed revision\t3" });
  t.equal(run.stderr.split(gaveUp).length, 2, "a package run waits once");

  box.sh("mv format disk/copy/format");
  wc.ok("mirror", "add", "../second");
  box.sh("mv disk unplugged");
  wc.write({ a: "4" });
  wc.ok("autosave");
  isCopy(t, box, "the daily run", "second");
  box.sh("mv unplugged disk");
  t.equal(saveChange(wc, "5", "-o", "update_mirrors=no"), "");
  t.equal(box.read("disk/copy/db/current"), "1\n");
  wc.ok("mirror");
  isCopy(t, box, "it catches up");
});

t.test("a mirror inside a working copy is not versioned, listed or not", async (t) => {
  const wc = saved(t, { a: "1", "backup/lost+found": directory() });
  const stored = () => filesAt(wc.box, parseInt(wc.box.read("local/db/current")), "local");
  const before = stored();
  wc.ok("mirror", "add", "backup");
  saveChange(wc, "2");
  t.strictSame(stored(), before);
  wc.ok("mirror", "remove", "backup");
  wc.sh("mv backup moved");
  saveChange(wc, "3");
  t.strictSame(stored(), before);
  wc.fsvs("rollback", "-r1");
  t.equal(wc.read("a"), "1");
  t.equal(wc.must("svnlook", "youngest", "moved"), "2\n", "a rollback leaves it alone");
});

t.test("bad input", async (t) => {
  const wc = saved(t);
  const { box } = wc;
  box.write({ "full/README.txt": file("mine"), plain: "" });
  box.repository("other");
  const before = box.sh("ls -lR full other; cat plain");
  for (const [words, message] of [
    [["add"], "an argument is missing"],
    [["list"], '"list" is not add, remove or restore'],
    [["add", ""], "an empty argument"],
    [["add", "a\nb"], "holds a control character"],
    [["add", "host:/srv/fsvs"], "write svn+ssh://HOST/PATH"],
    [["add", "svn://ann:secret@127.0.0.1/x"], "it holds a password"],
    [["add", "../missing/copy"], "missing does not exist\nhint: mount its disk first"],
    [["add", "../full"], "not a repository, and not an empty folder"],
    [["add", "../plain"], "not a repository, and not an empty folder"],
    [["add", "../local/copy"], "fsvs keeps its own files in"],
    [["add", "--replace", "--yes", "../other"], "it is another repository"],
    [["add", "--replace", "../new"], "add --yes"],
    [["remove", "../full"], "is not a mirror"],
    [["restore", "../full"], "there is no repository"],
    [["restore", "../local"], "that is the place of the local repository"],
    [["restore", "--json", "../other"], "this form of mirror has no flag --json"],
  ])
    t.match(wc.fails("mirror", ...words), message);
  t.equal(box.sh("ls -lR full other; cat plain"), before);
  t.notOk(fs.existsSync(`${box.path}/conf/mirrors`));
});

t.test("a bad line of the list stops neither a save nor the other mirrors", async (t) => {
  const wc = mirrored(t);
  wc.box.write({ "conf/mirrors": `\xef\xbb\xbf# USB\r\nrelative\r\n ${wc.mirror}/ \r\n` });
  t.match(saveChange(wc, "2"), 'mirrors, line 2: "relative" is neither an absolute path');
  isCopy(t, wc.box, "the good line counts");
  t.match(wc.fails("mirror"), "line 2");
  wc.ok("mirror", "remove", wc.mirror);
  t.equal(wc.box.read("conf/mirrors"), "# USB\nrelative\n");
});

t.test("no mirror is started where fstab expects a disk", needsNamespace(), async (t) => {
  const root = machine(t, {
    "etc/fstab": "/dev/sda1 / ext4 defaults 0 1\nLABEL=usb /my\\040disk ext4 noauto 0 0\n",
    "my disk": directory(),
  });
  const add = "fsvs mirror add '/my disk/fsvs'";
  t.match(root.inside(`fsvs save /etc; ${add}`), {
    status: 2,
    stderr: "nothing is mounted at /my disk, which /etc/fstab names",
  });
  t.match(root.inside(`mount -t tmpfs none '/my disk'; ${add}`), { status: 0, stderr: /^$/ });
});
