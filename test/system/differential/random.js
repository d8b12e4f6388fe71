// Scripts of random edits and commands, the same for the same seed.
import fc from "fast-check";

const NAMES = ["a", "b", "d", "d/a", "d/e", "d/e/a", "x", "x/a"];
const path = fc.constantFrom(...NAMES);
const make = (at, how) => `rm -rf ${at}; ${how}`;

/** An edit whose directory is missing does nothing, under both programs alike. */
const edit = fc
  .tuple(fc.nat(7), path, fc.nat(99))
  .map(
    ([kind, at, n]) =>
      [
        `[ -f ${at} -a ! -L ${at} ] && echo ${n} >> ${at}`,
        `[ -L ${at} ] || echo ${n} > ${at}`,
        `mkdir -p ${at}`,
        `rm -r ${at}`,
        `[ -L ${at} ] || chmod ${n % 2 ? 700 : 755} ${at}`,
        `[ -e ${at} ] && touch -h ${at}`,
        make(at, `ln -s nowhere${n} ${at}`),
        make(at, `mkdir ${at} && echo ${n} > ${at}/a`),
      ][kind],
  )
  .map((line) => `{ ${line}; } 2>/dev/null || true`);

const look = fc.constantFrom("st", "st -v", "st -C -C", "st -f text", "st -N", "diff", "log -v");

const round = fc
  .tuple(fc.array(edit, { minLength: 3, maxLength: 6 }), look, fc.boolean())
  .map(([edits, command, follows]) => [
    ...edits,
    `fsvs ${command}`,
    "fsvs ci -m round",
    ...(follows ? ["cd two", "fsvs up -q", "fsvs st", "cd wc"] : []),
  ]);

export function randomScript(seed, rounds) {
  const start = [
    "mkdir -p d/e x; for f in a b d/a d/e/a x/a; do echo $f > $f; done",
    "fsvs urls $URL; fsvs ci -q -m start",
    "cd two",
    "fsvs co -q $URL",
    "cd wc",
  ];
  return [...start, ...fc.sample(round, { seed, numRuns: rounds }).flat()].join("\n");
}
