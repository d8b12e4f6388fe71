// The generated parts of the manual pages, in roff.

const ESCAPES = {
  "\\": "\\e",
  "'": "\\(aq",
  "`": "\\(ga",
  "^": "\\(ha",
  "~": "\\(ti",
  '"': "\\(dq",
  "-": "\\-",
};

/** Text that roff prints as it is, so that commands can be copied from the page. */
const literal = (text) =>
  text
    .replace(/[\\'`^~"-]/g, (mark) => ESCAPES[mark])
    .replace(/^\./, "\\&.")
    .trimEnd();

const bold = (text) => `\\fB${literal(text)}\\fR`;
const item = (term, ...texts) => [".TP", term, ...texts.map(literal)];

function flag({ name, short, value, summary }) {
  const spellings = [...(short ? [`-${short}`] : []), `--${name}`].map(bold).join(", ");
  return item(value ? `${spellings} \\fI${literal(value)}\\fR` : spellings, summary);
}

const command = ({ name, summary, aliases, usage, description, flags, examples }) => [
  `.SS ${literal(name)}`,
  ...usage.flatMap((line) => [`${bold(`fsvs ${name}`)} ${literal(line)}`.trimEnd(), ".br"]),
  literal(`${summary}.${aliases.length > 0 ? ` Also called ${aliases.join(", ")}.` : ""}`),
  ...description.flatMap((paragraph) => [".PP", literal(paragraph)]),
  ...flags.flatMap(flag),
  ...[".PP", ".RS 4", ".EX", ...examples.map(literal), ".EE", ".RE"],
];

function valuesOf({ type, values }) {
  if (type === "choice") return [`One of: ${values.join(", ")}.`];
  if (type === "words") return [`A list of: ${values.join(", ")}.`];
  return type === "adds" ? [`A list that each setting adds to, of: ${values.join(", ")}.`] : [];
}

const PLACEHOLDERS = {
  flag: "yes|no",
  number: "NUMBER",
  text: "TEXT",
  choice: "WORD",
  words: "WORD,...",
  adds: "WORD,...",
};

const option = ([name, spec]) =>
  item(
    `${bold(name)}=\\fI${PLACEHOLDERS[spec.type]}\\fR`,
    spec.summary,
    ...valuesOf(spec),
    ...(spec.default === "" ? [] : [`Default: ${spec.default}.`]),
  );

const warning = ([name, action, cause]) => item(`${bold(name)} (${action})`, cause);

const FORMATS = { commands: command, flags: flag, options: option, warnings: warning };

/** Replaces what stands between the marks for each table. */
export const fillManual = (page, tables) =>
  page.replace(
    /^(\.\\" BEGIN generated (\w+)\n)[^]*?^(\.\\" END generated)/gm,
    (_, begin, table, end) => `${begin}${tables[table].flatMap(FORMATS[table]).join("\n")}\n${end}`,
  );
