import t from "tap";
import { inProcess } from "../../fixtures/in-process.js";

const { applyAttributes, applyAttributesAt, encodeXattrs, listedTree, SystemError, Warnings } =
  await inProcess("restore/attributes.ts", "model/xattrs.ts");

const FILE = { kind: "file", mode: 0o644, uid: 1, gid: 1, mtime: 5n, links: 1 };
const xattrText = (object) => encodeXattrs(new Map(Object.entries(object)));

/** The calls that are made for an entry, and the warnings. `refused` maps a call to its error. */
function callsFor(current, wanted, { refused = {}, xattrs = {} } = {}) {
  const calls = [];
  const call = (text) => {
    calls.push(text);
    if (refused[text]) throw new SystemError("change ./entry", refused[text], "refused");
  };
  const access = {
    chown: (uid, gid) => call(`chown ${uid ?? ""}:${gid}`),
    chmod: (mode) => call(`chmod ${mode.toString(8)}`),
    touch: (time) => call(`touch ${time}`),
    xattrs: {
      read: () => new Map(Object.entries(xattrs)),
      set: (name) => call(`set ${name}`),
      remove: (name) => call(`remove ${name}`),
    },
  };
  const warnings = new Warnings(
    () => "",
    ({ name }) => calls.push(`warn ${name}`),
  );
  applyAttributes(access, { ...FILE, ...current }, wanted, warnings);
  return calls.join(", ");
}

t.test("only what differs is set", async (t) => {
  t.equal(callsFor({}, FILE), "");
  t.equal(callsFor({}, { ...FILE, mode: 0o600, mtime: 6n }), "chmod 600, touch 6");
  t.equal(callsFor({ kind: "link" }, { uid: 2, mode: 0o600 }), "chown 2:1");
});

t.test("rights are narrowed before a new owner gets them, and setuid comes after", async (t) => {
  t.equal(callsFor({}, { uid: 2, gid: 3, mode: 0o4700 }), "chmod 600, chown 2:3, chmod 4700");
});

t.test("setuid and setgid are withheld from an owner or group that was not meant", async (t) => {
  const wanted = { uid: 2, gid: 3, mode: 0o6755 };
  const refused = { "chown 2:3": "EPERM" };
  t.equal(callsFor({}, wanted, { refused }), "chown 2:3, warn chown-eperm, chown :3, chmod 2755");
  refused["chown :3"] = "EPERM";
  t.match(callsFor({}, wanted, { refused }), /chmod 755$/);
  t.match(callsFor({ kind: "directory" }, wanted, { refused }), /chmod 2755$/);
});

t.test("a capability is set again after a change of owner", async (t) => {
  const xattrs = { "security.capability": "c" };
  t.equal(callsFor({}, { uid: 2 }, { xattrs }), "chown 2:1, set security.capability, chmod 644");
});

t.test("the access ACL is set last, and the SELinux label is never removed", async (t) => {
  const xattrs = { "security.selinux": "s", "user.old": "o", "user.same": "s" };
  const wanted = xattrText({ "system.posix_acl_access": "a", "user.new": "n", "user.same": "s" });
  t.equal(
    callsFor({}, { xattrs: wanted }, { xattrs }),
    "remove user.old, set user.new, set system.posix_acl_access, chmod 644",
  );
});

t.test("one's own read-only file is writable just while its attributes are set", async (t) => {
  const own = { uid: process.geteuid(), mode: 0o400 };
  t.equal(
    callsFor(own, { xattrs: xattrText({ "user.a": "" }) }),
    "chmod 600, set user.a, chmod 400",
  );
});

t.test("a refusal is a warning, but a full or failing disk is an error", async (t) => {
  const chmod = (code) => callsFor({}, { mode: 0o600 }, { refused: { "chmod 600": code } });
  t.equal(chmod("EPERM"), "chmod 600, warn chmod-eperm");
  t.throws(() => chmod("EROFS"), { hint: /-W chmod-other=/ });
  for (const code of ["ENOSPC", "EDQUOT", "EIO"]) t.throws(() => chmod(code), { code });
});

t.test("an entry that was replaced meanwhile is not changed", async (t) => {
  const { wc, disk } = listedTree(t, { a: "a", b: "b" });
  const apply = (inode) =>
    applyAttributesAt(wc.tree.root, "a", "./a", inode, { mode: 0o600 }, wc.context.warnings);
  t.throws(() => apply(wc.tree.stat("b").inode), /\.\/a was replaced/);
  t.equal(disk.stat("a").mode & 0o777, 0o644);
  apply(wc.tree.stat("a").inode);
  t.equal(disk.stat("a").mode & 0o777, 0o600);
});
