import t from "tap";
import { sandbox, workingCopy } from "../../fixtures/sandbox.js";
import { file, needsRoot } from "../../fixtures/tree.js";

const ownerOf = (folder, path) => `${folder.stat(path).uid}:${folder.stat(path).gid}`;

/** A repository written on a machine where daemon, which is 1 here, has other numbers. */
function fromElsewhere(t) {
  const box = sandbox(t);
  const url = `${box.repository()}/trunk`;
  const system = box.folder("system", {
    "etc/passwd": "root:x:0:0::/:\ndaemon:x:501:502::/:\nstranger:x:601:602::/:\n",
    "etc/group": "root:x:0:\ndaemon:x:502:\nstranger:x:602:\n",
    "data/known": file("", { uid: 501, gid: 502 }),
    "data/strange": file("", { uid: 601, gid: 602 }),
    "data/nameless": file("", { uid: 8, gid: 8 }),
  });
  const wc = underSoftroot(system);
  wc.ok("urls", url);
  wc.commit();
  return { box, url, wc };
}

const underSoftroot = (folder) =>
  folder.with({ env: { FSVS_SOFTROOT: folder.path, FSVS_WAA: "/waa", FSVS_CONF: "/conf" } });

t.test(
  "owners are restored by name, or else by number",
  needsRoot("give files away"),
  async (t) => {
    const { box, url } = fromElsewhere(t);
    t.equal(box.must("svn", "propget", "svn:owner", `${url}/data/known`), "501 daemon\n");
    t.equal(box.must("svn", "propget", "svn:owner", `${url}/data/nameless`), "8 \n");
    const wc = box.checkout("by-name", `${url}/data`);
    const owners = (folder) => ["known", "strange", "nameless"].map((it) => ownerOf(folder, it));
    t.strictSame(owners(wc), ["1:1", "601:602", "8:8"]);
    t.equal(wc.ok("status"), "");
    wc.write({ known: "edited" });
    wc.commit();
    t.equal(box.must("svn", "propget", "svn:owner", `${url}/data/known`), "501 daemon\n");

    const numbered = box.checkout("by-number", `${url}/data`, "-o", "owners=number");
    t.strictSame(owners(numbered), ["501:502", "601:602", "8:8"]);
  },
);

t.test(
  "under softroot, the restored system's own accounts decide",
  needsRoot("give files away"),
  async (t) => {
    const { box, url, wc } = fromElsewhere(t);
    const [restored, exported] = ["restored", "exported"].map((it) =>
      underSoftroot(box.folder(it)),
    );
    restored.ok("checkout", url);
    exported.ok("export", url);
    t.equal(ownerOf(restored, "data/known"), "501:502");
    t.equal(ownerOf(exported, "data/known"), "501:502");
    t.equal(restored.ok("status"), "");

    wc.sh("echo lp:x:707:707::/: >>etc/passwd; touch data/printer; chown 707 data/printer");
    wc.commit();
    restored.ok("update");
    t.equal(ownerOf(restored, "data/printer"), "707:0", "also those that come with an update");

    const mounted = underSoftroot(
      box.folder("mounted", { "etc/passwd": "daemon:x:900:900::/:\n" }),
    );
    mounted.sh("mkdir srv");
    mounted.with({ cwd: "srv" }).ok("export", `${url}/data`);
    t.equal(ownerOf(mounted, "srv/known"), "900:502", "and those that are already there");
  },
);

t.test(
  "a change of owner alone is committed and reverted",
  needsRoot("give files away"),
  async (t) => {
    const wc = workingCopy(t, { su: file("x", { uid: 4000000000, gid: 5, mode: 0o6755 }) });
    const before = wc.snapshot();
    wc.sh("chown 1:1 su");
    wc.commit();
    wc.ok("revert", "-r", "2", "su");
    t.strictSame(wc.snapshot(), before);
  },
);
