import t from "tap";
import { inProcess } from "../../../fixtures/in-process.js";
import { directory, link } from "../../../fixtures/tree.js";

const { Boundary, listedTree, ownFiles, reportNamedOutside, settingsUnlessNamed } = await inProcess(
  "working-copy/boundary/boundary.ts",
);

const STATE = { top: "var/spool", reason: "state" };
const MOUNT = { top: "mnt", reason: "unmounted" };

t.test(
  "an exclusion covers its path and all below, and no name that only starts alike",
  async (t) => {
    const boundary = new Boundary(() => [STATE]);
    const paths = ["", "var", "var/spool", "var/spool/a/b", "var/spooler", "mnt/a"];
    t.strictSame(paths.filter(boundary.excludes), ["var/spool", "var/spool/a/b"]);
    boundary.narrow([MOUNT]);
    t.strictSame(boundary.exclusionsOf(paths), [STATE, MOUNT]);
  },
);

t.test("the exclusions are found at the first question, once", async (t) => {
  let calls = 0;
  const boundary = new Boundary(() => (calls++, []));
  t.equal(calls, 0);
  ["a", "b"].forEach(boundary.excludes);
  t.equal(calls, 1);
});

t.test("our own files lie outside, also behind a link or before they exist", async (t) => {
  const { wc, disk } = listedTree(t, { "tree/real": directory(), alias: link("tree/real") });
  const areas = { conf: `${disk.path}/tree/conf`, waa: `${disk.path}/alias/waa`, softroot: "" };
  const boundary = new Boundary(() => ownFiles({ ...wc.context, areas }, `${disk.path}/tree`));
  t.equal(boundary.exclusionAt("real/waa/dir").reason, "state");
  t.equal(boundary.exclusionAt("conf/age-identity").reason, "key");
  t.strictSame(["real", "conf", "conf/config"].filter(boundary.excludes), []);
});

t.test("going back in time changes only those settings that are named", async (t) => {
  const settings = ["fsvs/config", "fsvs/groups/a", "fsvs/groups/b"];
  const { wc, disk } = listedTree(t, Object.fromEntries(settings.map((path) => [path, ""])));
  const context = { areas: { ...wc.context.areas, conf: `${disk.path}/fsvs` } };
  const spared = (...named) =>
    settings.filter(new Boundary(() => settingsUnlessNamed(context, disk.path, named)).excludes);
  t.strictSame(spared(""), settings);
  t.strictSame(spared("fsvs/groups/a"), ["fsvs/config", "fsvs/groups/b"]);
  t.strictSame(spared("fsvs"), []);
});

t.test("a named path outside counts as not done, unless * would name it too", async (t) => {
  const types = [];
  const context = { report: ({ type }) => types.push(type) };
  reportNamedOutside(context, new Boundary(() => [STATE, MOUNT]), [
    "var",
    "var/spool",
    "var/spool/a",
    "mnt",
  ]);
  t.strictSame(types, ["notice", "skipped", "skipped"]);
});
