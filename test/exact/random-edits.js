// Random changes to a tree, as shell commands.
import fc from "fast-check";

/** Spells any bytes for bash. */
export const quote = (word) =>
  /^[\w./:=,+-]+$/.test(word)
    ? word
    : `$'${word.replace(/[^ -&(-[\]-~]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`)}'`;

const sh = (parts, ...words) => String.raw({ raw: parts }, ...words.map((w) => quote(String(w))));

export const byteString = (min, max, lowest = 0) =>
  fc
    .array(fc.integer({ min: lowest, max: 255 }), { minLength: min, maxLength: max, size: "max" })
    .map((codes) => String.fromCharCode(...codes));

const AWKWARD = [
  ..."@%#?\\-*[ \n\t\r\x1b\x7f\xe9\xff:&+'\"~.",
  ...["a", "caf\xc3\xa9", "e\xcc\x81", "\xf0\x9f\x98\x80", "\xed\xa0\x80", "\xef\xbf\xbe"],
  ...["%fsvs", "%0A", "%25", "%E9", "%2F", `%%${"0".repeat(32)}%fsvs`],
];

const awkward = fc
  .array(fc.constantFrom(...AWKWARD), { minLength: 1, maxLength: 4 })
  .map((parts) => parts.join(""));

export const anyName = fc
  .oneof(
    awkward,
    byteString(1, 6, 1),
    fc
      .tuple(
        awkward,
        fc.constantFrom("x", "\xe9", "\xc3\xa9", "%"),
        fc.constantFrom(240, 243, 244, 248, 255),
      )
      .map(([end, filler, length]) => end.padStart(length, filler)),
  )
  .filter((name) => !name.includes("/") && name !== "." && name !== "..");

/** Few plain names, so that they meet again; some sort between "a" and "a/b". */
const name = fc.oneof(
  { weight: 2, arbitrary: fc.constantFrom("a", "b", "c", "a.b", "a-", "z") },
  anyName,
);

const hex = (text) => Buffer.from(text, "latin1").toString("hex");
const oneOf = (list, number) => list[number % list.length];
const parentOf = (path) => path.slice(0, path.lastIndexOf("/"));
const isWithin = (path, top) => `${path}/`.startsWith(`${top}/`);

const IDS = [0, 1, 8, 1234, 65534, 4000000000];

/** Each makes an entry at a free path. */
const MAKERS = {
  file: (path, { text }) => sh`printf %s ${text} >${path}`,
  empty: (path) => sh`: >${path}`,
  lines: (path, { n }) => sh`seq ${n % 40000} >${path}`,
  sparse: (path, { n, text }) =>
    sh`printf %s ${n % 2 ? text : ""} >${path} && truncate -s ${200000 + (n % 9000)} ${path}` +
    sh` && printf %s ${n % 3 ? text : ""} >>${path}`,
  directory: (path) => sh`mkdir ${path}`,
  tree: (path, { text }) =>
    sh`mkdir -p ${path}/a && printf %s ${text} | tee ${path}/b >${path}/a/c`,
  link: (path, { text }) => sh`ln -sT -- ${text} ${path}`,
  fifo: (path) => sh`mkfifo ${path}`,
  device: (path, { n }) => sh`mknod ${path} ${oneOf("cb", n)} ${240 + (n % 15)} ${n % 1048576}`,
};

/** Each takes the paths to choose from and random values; undefined if there is nothing to edit. */
const EDITS = {
  create: ({ fresh }, values) => MAKERS[values.kind](fresh, values),
  replace: ({ victim }, values) =>
    victim && `${sh`rm -rf ${victim}`} && ${MAKERS[values.kind](victim, values)}`,
  remove: ({ victim }) => victim && sh`rm -rf ${victim}`,
  append: ({ file }, { text }) => file && sh`printf %s ${text} >>${file}`,
  overwrite: ({ file }, { n }) =>
    file &&
    sh`t=$(stat -c %y ${file}) && printf ${n % 10} | dd of=${file} conv=notrunc status=none` +
      sh` && touch -d "$t" ${file}`,
  hardLink: ({ leaf, fresh }) => leaf && sh`ln -PT ${leaf} ${fresh}`,
  linkOver: ({ leaf, victim }) => leaf && sh`ln -fPT ${leaf} ${victim}`,
  split: ({ leaf }) =>
    leaf && sh`cp -aT ${leaf} ${parentOf(leaf)}/.new && mv -fT ${parentOf(leaf)}/.new ${leaf}`,
  move: ({ victim, fresh }) => victim && sh`mv -T ${victim} ${fresh}`,
  moveOver: ({ victim, leaf }) => leaf && sh`mv -fT ${leaf} ${victim}`,
  copy: ({ victim, fresh }) =>
    victim && !isWithin(fresh, victim) ? sh`cp -aT ${victim} ${fresh}` : undefined,
  chmod: ({ solid }, { n }, root) =>
    sh`chmod ${((n % 4096) | (root ? 0 : solid.readable)).toString(8).padStart(5, "0")} ${solid.path}`,
  chown: ({ any }, { n }) => sh`chown -h ${oneOf(IDS, n)}:${oneOf(IDS, n >> 4)} ${any}`,
  touch: ({ any }, { n, m }) =>
    sh`touch -h -d @${oneOf([n, -n, 2 * n, 0], m)}.${String(m % 1e9).padStart(9, "0")} ${any}`,
  userXattr: ({ solid }, { n, value, text }) =>
    sh`setfattr -n user.${oneOf(["a", "b", text.slice(0, 20).replaceAll("\\", "")], n)}` +
    `${value && ` -v 0x${hex(value)}`} ${quote(solid.path)}`,
  rootXattr: ({ any }, { n, value }) =>
    sh`setfattr -h -n ${oneOf(["trusted.a", "security.note"], n)} -v 0x${hex(value)}00 ${any}`,
  dropXattr: ({ any }, { n }) =>
    sh`a=$(getfattr -h -m '^(user|trusted)\\.[ab]$|capab' ${any} | sed -n ${2 + (n % 2)}p) && setfattr -h -x "$a" ${any}`,
  acl: ({ solid }, { n }) =>
    sh`setfacl -m ${oneOf("ug", n)}:${oneOf(IDS.slice(0, 5), n >> 1)}:${(n >> 5) % 8} ${solid.path}`,
  defaultAcl: ({ directory }, { n }) => sh`setfacl -d -m u:1234:${n % 8} ${directory}`,
  dropAcl: ({ solid }) => sh`setfacl -b ${solid.path}`,
  capability: ({ file }, { n }) =>
    file && sh`setcap ${oneOf(["cap_net_raw+ep", "cap_chown,cap_bpf+i"], n)} ${file}`,
};

const NEED_ROOT = ["chown", "rootXattr", "capability", "device"];
const number = fc.noBias(fc.nat());

/** Plain records, so that fast-check can shrink and print them. */
export function anyEdit(root, only) {
  const allowed = (names) => names.filter((word) => root || !NEED_ROOT.includes(word));
  const common = ["create", "create", "create", "hardLink", "replace", "move"];
  return fc.record({
    action: fc.noBias(fc.constantFrom(...(only ?? allowed([...common, ...Object.keys(EDITS)])))),
    kind: fc.noBias(fc.constantFrom(...allowed(["file", "tree", ...Object.keys(MAKERS)]))),
    name,
    text: fc.oneof(name, byteString(1, 30, 1), fc.constantFrom("link a", "../a/", "/no/where")),
    value: byteString(0, 12),
    first: number,
    second: number,
    n: number,
    m: number,
  });
}

/**
 * The command for an edit among `entries`, of which those in `fixed` stay where they are. `from`
 * and `to` are the paths of a move or a copy.
 */
export function commandFor(edit, entries, fixed, root) {
  const pick = (wanted, by = edit.first) => oneOf(entries.filter(wanted), by);
  const directory = pick(({ stat }) => stat.isDirectory(), edit.second).path;
  const solid = pick(({ stat }) => !stat.isSymbolicLink());
  let fresh = `${directory}/${edit.name}`;
  for (let n = 0; entries.some(({ path }) => path === fresh); n++) fresh = `${directory}/n${n}`;
  const paths = {
    directory,
    fresh,
    any: pick(() => true).path,
    victim: pick(({ path }) => !fixed.includes(path))?.path,
    leaf: pick(({ stat }) => !stat.isDirectory(), edit.n)?.path,
    file: pick(({ stat }) => stat.isFile())?.path,
    solid: { path: solid.path, readable: solid.stat.isDirectory() ? 0o500 : 0o400 },
  };
  return { command: EDITS[edit.action](paths, edit, root), from: paths.victim, to: fresh };
}
