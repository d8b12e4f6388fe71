import t from "tap";
import { originalCheckout, originalCopy } from "../../fixtures/original.js";

const encoded = (text) => `${Buffer.from(text).toString("base64")}\n`;
const stored = (wc, path) => wc.box.must("svn", "cat", `${wc.url}/${path}`);

function pipedCopy(t) {
  const { old, wc } = originalCopy(t, { plain: "plain" });
  old.write({ "keys/secret": "first" });
  old.ok("prop-set", "fsvs:commit-pipe", "base64", "keys/secret");
  old.ok("prop-set", "fsvs:update-pipe", "base64 -d", "keys/secret");
  old.commit();
  return { old, wc };
}

t.test("pipes that FSVS 1.2 has been running go on without a question", async (t) => {
  const { wc } = pipedCopy(t);
  t.equal(wc.ok("status", "-C", "-C"), "");
  t.equal(wc.ok("cat", "keys/secret"), "first");
  wc.write({ "keys/secret": "second" });
  wc.commit();
  t.equal(stored(wc, "keys/secret"), encoded("second"));
  wc.remove("keys");
  wc.ok("revert", "-R", ".");
  t.equal(wc.read("keys/secret"), "second");
});

t.test("a pipe that a group sets", async (t) => {
  const { old, wc } = originalCopy(t, { "one.key": "one" }, { commit: false });
  wc.box.write({ "conf/groups/keys": "take\nauto-prop fsvs:commit-pipe base64\n" });
  old.ok("groups", "group:keys,./*.key");
  old.commit();
  wc.write({ "one.key": "changed", "two.key": "two" });
  wc.commit();
  t.strictSame([stored(wc, "one.key"), stored(wc, "two.key")], ["changed", "two"].map(encoded));
});

t.test("a pipe that waits for its first commit", async (t) => {
  const { old, wc } = originalCopy(t, { plain: "plain" });
  old.ok("prop-set", "fsvs:commit-pipe", "base64", "plain");
  wc.commit();
  t.equal(stored(wc, "plain"), encoded("plain"));
});

t.test("revert uses the update pipe of a file with other pending properties", async (t) => {
  const { old, wc } = pipedCopy(t);
  old.ok("prop-set", "note", "pending", "keys/secret");
  wc.write({ "keys/secret": "spoiled" });
  wc.ok("revert", "keys/secret");
  t.equal(wc.read("keys/secret"), "first");
  t.equal(wc.ok("status"), ".P..         5  keys/secret\n");
});

t.test("a secret in a directory that FSVS 1.2 marked as moved stays piped", async (t) => {
  const { old, wc } = pipedCopy(t);
  old.sh("mv keys moved");
  old.ok("move", "keys", "moved");
  wc.write({ "moved/secret": "second" });
  wc.commit();
  t.equal(stored(wc, "moved/secret"), encoded("second"));
});

t.test("pipes that the checkout of FSVS 1.2 forgot come back from the repository", async (t) => {
  const { old, wc } = originalCheckout(pipedCopy(t).old, "second");
  t.equal(old.ok("prop-list", "keys/secret"), "keys/secret has no properties.\n");
  wc.write({ "keys/secret": "second" });
  t.match(wc.fails("commit", "-m", "unapproved"), /"base64".*\n.*trust_pipes=yes/);
  wc.commit("-o", "trust_pipes=yes");
  t.equal(stored(wc, "keys/secret"), encoded("second"));
});

t.test("nor does a revert there leave cipher text in the file", async (t) => {
  const { wc } = originalCheckout(pipedCopy(t).old, "second");
  wc.write({ "keys/secret": "spoiled" });
  wc.ok("revert", "-o", "trust_pipes=yes", "keys/secret");
  t.equal(wc.read("keys/secret"), "first");
  t.equal(wc.ok("status"), "");
});

t.test("a file that an install command has changed is not out of date", async (t) => {
  const { old, wc } = originalCopy(t, { plain: "plain" });
  old.ok("prop-set", "fsvs:install", 'tr a-z A-Z <"$tmp" >"$dest"', "plain");
  old.commit();
  wc.remove("plain");
  wc.ok("revert", "plain");
  t.equal(wc.read("plain"), "PLAIN");
  wc.write({ plain: "edited" });
  wc.commit();
  t.equal(stored(wc, "plain"), "edited");
});
