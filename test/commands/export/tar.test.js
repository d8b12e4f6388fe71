import * as fs from "node:fs";
import t from "tap";
import tarStream from "tar-stream";
import { workingCopy } from "../../fixtures/sandbox.js";
import { device, directory, fifo, file, link, needsRoot } from "../../fixtures/tree.js";

const TAR = "tar -xp --xattrs --xattrs-include='*' --acls";

/** Unpacks an export with GNU tar. */
function unpacked(wc, flags = "", name = "unpacked") {
  const folder = wc.box.folder(name);
  folder.sh(`set -o pipefail; '${wc.program}' export --format tar ${flags} ${wc.url} | ${TAR}`);
  return folder;
}

const differences = (wc) => wc.box.must("rsync", "-naicHAX", "--delete", "wc/", "unpacked/");

/** The headers, as tar-stream reads them. */
async function members(wc, ...flags) {
  const reader = tarStream.extract();
  reader.end(Buffer.from(wc.ok("export", "--format", "tar", wc.url, ...flags), "latin1"));
  const headers = {};
  for await (const entry of reader) {
    headers[entry.header.name] = entry.header;
    entry.resume();
  }
  return headers;
}

t.test("GNU tar restores every kind, name, mode and time", async (t) => {
  const long = `${"d".repeat(200)}/${"f".repeat(255)}`;
  const tree = {
    "ssh/host_key": file("k", { mode: 0o600, mtime: 1e9 + 0.25 }),
    "ssh/deeper/still/file": "x".repeat(512),
    ssh: directory({ mode: 0o700, mtime: 5000 }),
    "bin/su": file("y".repeat(300_001), { mode: 0o4755, mtime: 1e10 }),
    "hollow/inner/link": link("../.."),
    tmp: directory({ mode: 0o1777, mtime: 12345 }),
    empty: "",
    queue: fifo({ mode: 0o640 }),
    "caf\xe9 \n\\=%": "Latin-1",
    "caf\xc3\xa9": link("caf\xe9"),
    [long]: "long",
    ["\xff".repeat(250)]: link("\xfe".repeat(300)),
  };
  const wc = workingCopy(t, tree, { commit: false });
  wc.sh(`ln ssh/host_key bin/key; ln ssh/host_key z; ln queue tmp/queue; ln ${long} short`);
  wc.sh("touch -d '1960-01-01 00:00:00.123456' empty");
  wc.commit();
  t.strictSame(unpacked(wc).snapshot(), wc.snapshot());
  t.equal(differences(wc), "");
});

t.test("owners, devices, xattrs, ACLs and capabilities", needsRoot("set them"), async (t) => {
  const tree = {
    mail: file("m", { uid: 8, gid: 8, mode: 0o2750 }),
    far: file("f", { uid: 4e9, gid: 3e9 }),
    null: device("c", 1, 3, { mode: 0o666 }),
    disk: device("b", 259, 70000, { gid: 6 }),
    theirs: link("mail", { uid: 4321 }),
    ping: file("p", { mode: 0o755, uid: 12 }),
    "shared/plain": "no ACL of its own",
    "shared/sub/plain": "nor this",
  };
  const wc = workingCopy(t, tree, { commit: false });
  wc.sh("setcap cap_net_raw+ep ping; setfattr -n 'user.a=b%c' -v 0x00ff0a80 mail");
  wc.sh("setfacl -m u:4321:rw,g:8:r far; setfacl -m d:u:4321:rwx,u:77:x shared");
  wc.commit();
  t.strictSame(unpacked(wc).snapshot(), wc.snapshot());
  t.equal(differences(wc), "");

  const byAclRecords = wc.box.folder("acls");
  byAclRecords.sh(`'${wc.program}' export --format tar ${wc.url} | tar -xp --acls`);
  t.equal(byAclRecords.sh("getfacl far shared"), wc.sh("getfacl far shared"));
});

t.test("owners are the stored ones, by name and number", async (t) => {
  const wc = workingCopy(t, { file: "f" });
  const longName = "g".repeat(40);
  wc.box.sh(`svn co -q ${wc.url} svn; cd svn; svn ps -q --force svn:owner '1234 ann' file
    svn ps -q --force svn:group '99 ${longName}' file; svn ci -q -m owners`);
  t.match((await members(wc))["./file"], {
    uid: 1234,
    uname: "ann",
    gid: 99,
    pax: { gname: longName },
  });
  const { uid, uname } = (await members(wc, "-o", "owners=number"))["./file"];
  t.strictSame([uid, uname], [1234, ""]);
});

t.test("-r takes an older revision, and an empty tree is an empty archive", async (t) => {
  const wc = workingCopy(t, { a: "old" });
  wc.write({ a: "new", b: "b" });
  wc.commit();
  t.strictSame(unpacked(wc, "-r 2").tree(), { a: "old" });
  t.strictSame(unpacked(wc, "-r 1", "none").tree(), {});
});

t.test("an update pipe runs once it is approved, whatever it makes of the size", async (t) => {
  const big = "0123456789".repeat(600_000);
  const wc = workingCopy(t, { a: "a", big, z: "z" }, { commit: false });
  wc.ok("prop-set", "fsvs:commit-pipe", "gzip", "big");
  wc.ok("prop-set", "fsvs:update-pipe", "gunzip", "big");
  wc.commit();
  const stranger = wc.with({ env: { FSVS_WAA: wc.box.folder("other-waa").path } });
  t.match(stranger.fsvs("export", "--format", "tar", wc.url), {
    status: 2,
    stdout: /^$/,
    stderr: /gunzip.*not approved/,
  });
  t.strictSame(unpacked(stranger, "-o trust_pipes=yes").snapshot(), wc.snapshot());
  t.strictSame(fs.readdirSync(wc.env.TMPDIR), []);
});

t.test("an export that fails does not look whole to tar", async (t) => {
  const wc = workingCopy(t, { a: "a", b: "b", c: "c" }, { commit: false });
  const pipe = "test ! -e seen || exit 3; touch seen; cat";
  wc.ok("prop-set", "fsvs:update-pipe", pipe, "a", "b", "c");
  wc.commit();
  const { status, stdout, stderr } = wc.box.fsvs("export", "--format", "tar", wc.url);
  t.equal(status, 2);
  t.match(stderr, /failed with exit code 3/);
  t.match(wc.run("tar", "-t", { input: stdout }), { status: 2, stderr: /Unexpected EOF/ });
});

t.test("what has no content, or no file, is left out", async (t) => {
  const wc = workingCopy(t, { kept: "k", shadow: "secret" }, { commit: false });
  wc.ok("prop-set", "fsvs:store", "checksum", "shadow");
  wc.ok("register", "uptime", "--", "echo", "up");
  wc.commit();
  t.strictSame(Object.keys(await members(wc)), ["./", "./kept"]);
  t.match(wc.fsvs("export", "--format", "tar", wc.url).stderr, /shadow is left out/);
  t.match(wc.fails("export", "--format=tar", "-W", "restore-content=stop", wc.url), /shadow/);
});

t.test("bad input writes nothing", async (t) => {
  const wc = workingCopy(t, { a: "a" });
  for (const [words, cause] of [
    [["--format", "zip", wc.url], /"zip" is not a format.*\n.*tar, sha1sum, sha256sum, git/],
    [["--format", "tar"], /argument is missing/],
    [["--format", "tar", "-r", "9", wc.url], /no revision 9/],
    [["--format", "git", "-r", "nosuch", wc.url], /neither a revision nor a tag/],
    [["--format", "git", `${wc.url}/a`], /is a file/],
    [["--format", "sha1sum", `${wc.url}/b`], /does not exist in revision 2/],
    [["--format", "tar", "--link-dest", ".", wc.url], /no flag --link-dest/],
  ]) {
    t.match(wc.fsvs("export", ...words), { status: 2, stdout: /^$/, stderr: cause });
  }
  const onScreen = `'${wc.program}' export --format tar ${wc.url}`;
  t.match(wc.run("script", "-qec", onScreen, "/dev/null"), {
    status: 2,
    stdout: /not written to a terminal/,
  });
});
