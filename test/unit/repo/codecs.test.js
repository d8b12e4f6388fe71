import { execFileSync } from "node:child_process";
import fc from "fast-check";
import t from "tap";
import { source } from "../../fixtures/source.js";
import { anyName, byteString } from "../../fixtures/random-edits.js";

const fsvs = await source(
  "model/text/bytes.ts",
  "model/metadata.ts",
  "model/xattrs.ts",
  "repo/metadata-properties.ts",
  "repo/names.ts",
  "repo/owners.ts",
  "repo/special.ts",
  "sys/process/accounts.ts",
);
const { Names, isUtf8 } = fsvs;

const holds = (t, claim, arbitraries, predicate) =>
  t.doesNotThrow(
    () => fc.assert(fc.property(...arbitraries, predicate), { seed: 5, numRuns: 1000 }),
    claim,
  );

const utf8 = new Names();

/** A name, or what another name is stored as, again and again: the likeliest collisions. */
const trickyName = fc
  .tuple(anyName, fc.nat(3))
  .map(([name, times]) => Array.from({ length: times }).reduce((text) => utf8.store(text), name));

// In CP932, 0x87 0x90 and 0x81 0xE0 are the same character.
for (const encoding of ["UTF-8", "ISO-8859-1", "EUC-JP", "CP932"]) {
  t.test(`names in ${encoding}`, async (t) => {
    const names = new Names(encoding);
    const name = fc.oneof(trickyName, fc.constantFrom("\x87\x90", "\x81\xe0"));
    holds(t, "come back", [name], (it) => names.restore(names.store(it), () => [it]) === it);
    holds(t, "are fit for Subversion", [name], (it) => {
      const stored = names.store(it);
      return isUtf8(stored) && !/[\0-\x1f\x7f/]|\xef\xbf[\xbe\xbf]/.test(stored);
    });
    holds(t, "do not meet a name that looks like their escape", [name], (it) => {
      const stored = names.store(it);
      return stored === it || names.store(stored) !== stored;
    });
    holds(t, "are stored alike alone and in a path", [name, name], (a, b) => {
      return names.storePath(`${a}/${b}`) === `${names.store(a)}/${names.store(b)}`;
    });
    const target = fc.oneof(name, byteString(1, 40, 1));
    holds(t, "come back as link targets", [target, fc.nat(2)], (it, times) => {
      let text = `link ${it}`;
      for (let n = 0; n < times; n++) text = utf8.storeText(text);
      const stored = names.storeText(text);
      return isUtf8(stored) && /^link [^\n]/.test(stored) && names.restoreText(stored) === text;
    });
  });
}

t.test("the escape of names", async (t) => {
  holds(t, "leaves a name as it is, or short enough for FSVS 1.2", [trickyName], (name) => {
    return utf8.store(name) === name || utf8.store(name).length <= 248;
  });
  for (const name of [
    "a@b",
    "100%",
    "%0A",
    "#?",
    "a\\b",
    "-n",
    "caf\xc3\xa9",
    "x%fsvs",
    "%41%fsvs",
  ])
    t.equal(utf8.store(name), name);
  t.equal(utf8.store("caf\xe9"), "caf%E9%fsvs");
  t.equal(utf8.store("\xef\xbf\xbf"), "%EF%BF%BF%fsvs", "XML cannot carry U+FFFF");
  t.equal(utf8.store("50%\n"), "50%25%0A%fsvs");
  t.equal(utf8.store("caf%E9%fsvs"), "caf%25E9%25fsvs%fsvs");
  t.equal(new Names("ISO-8859-1").store("caf\xe9"), "caf\xc3\xa9");
  t.equal(utf8.restore("..%2F%0A%fsvs"), "..%2F%0A%fsvs", "no escape gives a slash");
  t.equal(utf8.restore("a%00%fsvs"), "a%00%fsvs", "or a NUL");
  const digest = utf8.store("\xe9".repeat(255));
  t.match(digest, /^_{40}%%[0-9a-f]{32}%fsvs$/);
  t.equal(
    utf8.restore(digest, () => [Names.spellOut("\xe9".repeat(255))]),
    "\xe9".repeat(255),
  );
  t.throws(() => utf8.restore(digest, () => ["other"]), /fsvs:name does not fit/);
  t.equal(utf8.restoreText("link caf\xe9"), "link caf\xe9", "a target as FSVS 1.2 stores it");
});

t.test("extended attributes", async (t) => {
  const { encodeXattrs: encode, decodeXattrs: decode, carryOver } = fsvs;
  const name = fc.oneof(fc.constantFrom("user.a", "user.a b", "user.%20"), byteString(1, 8, 1));
  const set = fc.array(fc.tuple(name, byteString(0, 8))).map((pairs) => new Map(pairs));
  holds(t, "come back", [set], (wanted) => {
    const found = decode(encode(wanted));
    return found.size === wanted.size && [...wanted].every(([key, it]) => found.get(key) === it);
  });
  holds(t, "have one text, in ASCII", [set], (it) => {
    return encode(it) === encode(new Map([...it].reverse())) && /^[ -~\n]*$/.test(encode(it));
  });
  holds(t, "follow a change", [set, set], (from, to) => {
    return carryOver(encode(from), encode(to), encode(from)) === encode(to);
  });
});

t.test("times", async (t) => {
  const { formatTime, parseTime } = fsvs;
  const microseconds = fc.bigInt(-62135596800n * 10n ** 6n, 253402300799n * 10n ** 6n);
  holds(t, "come back to the microsecond", [microseconds, fc.bigInt(0n, 999n)], (time, rest) => {
    return parseTime(formatTime(time * 1000n + rest)) === time * 1000n;
  });
  const times = fc.sample(fc.noBias(microseconds), { seed: 5, numRuns: 200 });
  const input = times.map((time) => `@${String(time).replace(/\d{6}$/, ".$&")}\n`).join("");
  t.equal(
    times.map((time) => `${formatTime(time * 1000n)}\n`).join(""),
    execFileSync("date", ["-u", "-f-", "+%04Y-%m-%dT%T.%6NZ"], { input, encoding: "utf8" }),
  );
  t.equal(formatTime(-1n), "1969-12-31T23:59:59.999999Z");
  t.equal(formatTime(10n ** 24n), "9999-12-31T23:59:59.000000Z");
  t.equal(parseTime("2026-13-01T00:00:00.000000Z"), undefined);
});

t.test("owners", async (t) => {
  const { formatOwner, parseOwner } = fsvs;
  const table = (text) => fsvs.parseAccountTable(Buffer.from(text, "latin1"));
  const id = fc.integer({ min: 0, max: 0xfffffffe });
  const name = fc.stringMatching(/^[\w.$-][\w .$@\\-]{0,12}$/);
  holds(t, "go by name, then by number", [id, id, name], (here, there, user) => {
    const value = formatOwner(here, table(`${user}:x:${here}:0`));
    return (
      parseOwner(value, table(`${user}:x:${there}:0`)) === there &&
      parseOwner(value, table("")) === here &&
      parseOwner(value, undefined) === here
    );
  });
  holds(t, "are a valid number or none, whatever is stored", [byteString(0, 14)], (value) => {
    const found = parseOwner(value, table(""));
    return found === undefined || (Number.isInteger(found) && found >= 0 && found < 0xffffffff);
  });
  t.equal(formatOwner(7, table("ren\xe9:x:7:7")), "7 ", "Subversion would refuse the name");
  t.equal(parseOwner("5 twin", table("twin:x:4:4\ntwin:x:5:5")), 5);
  t.equal(parseOwner("-2 ", undefined), 0xfffffffe);
  t.equal(parseOwner("4294967295 ", undefined), undefined);
  t.equal(parseOwner("12345678901 ", undefined), undefined);
  t.equal(parseOwner("-4294967296 ", undefined), undefined, "does not wrap round to root");
  t.equal(parseOwner("mail", table("mail:x:8:8")), 8);
});

t.test("device numbers", async (t) => {
  const { deviceNumber, deviceText, parseSpecial } = fsvs;
  const part = fc.bigInt(0n, 0xffffffffn);
  const kind = fc.constantFrom("char-device", "block-device");
  holds(t, "come back", [kind, part, part], (wanted, major, minor) => {
    const text = deviceText(wanted, deviceNumber(major, minor));
    const found = parseSpecial(text);
    return (
      text.endsWith(` 0x${major.toString(16)}:0x${minor.toString(16)}`) &&
      found.kind === wanted &&
      found.size === deviceNumber(major, minor)
    );
  });
  t.equal(deviceNumber(8n, 17n), 0x811n);
});
