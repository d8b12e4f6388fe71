// Random trees and edits, as lines of a script.

/** No edit removes these, so that commands can be run in them. */
export const FOLDERS = ["d", "d/e"];
export const FILES = ["a", "b.bak", "sp ace", "d/a", "d/c", "d/e/f", "x/a", "x/y/z"];
export const DIRECTORIES = [...FOLDERS, "x", "x/y"];
/** Not in the first tree. */
export const LATER = ["n", "d/n", "x/n"];

export const quoted = (word) => (/^[\w./:,=@$+-]+$/.test(word) ? word : `'${word}'`);

export function randomTree(dice) {
  const files = FILES.filter(() => dice.percent(90));
  return [
    `mkdir -p ${DIRECTORIES.join(" ")}`,
    ...files.map((path) => `echo text${dice.below(6)} > ${quoted(path)}`),
    ...(dice.percent(50) ? ["ln -s a link"] : []),
  ].join("; ");
}

/** An edit that does not fit the tree does nothing, under both programs alike. */
export function randomEdit(dice) {
  const [file, fresh] = [quoted(dice.pick(FILES)), dice.pick(LATER)];
  const any = quoted(dice.pick([...FILES, ...DIRECTORIES]));
  const removable = quoted(dice.pick([...FILES, "x", "x/y", "link", fresh]));
  const number = dice.below(10);
  const isFile = `[ -f ${file} -a ! -L ${file} ]`;
  const edit = dice.pick([
    `${isFile} && echo more${number} >> ${file}`,
    `${isFile} && echo more${number} >> ${file}`,
    `${isFile} && echo TEXT${number} > ${file}`,
    `echo new${number} > ${fresh}`,
    `mkdir ${fresh} && echo text${number} > ${fresh}/a`,
    `[ ! -e ${fresh} ] && cp -a ${dice.pick([file, "x/y"])} ${fresh}`,
    `rm -r ${removable}`,
    `[ ! -L ${any} ] && chmod ${dice.pick([700, 750])} ${any}`,
    `[ -e ${any} ] && touch -h -d @${1_100_000_000 + dice.below(1e6)} ${any}`,
    dice.pick([
      `rm -r ${removable} && ln -s nowhere${number} ${removable}`,
      `rm -r ${removable} && mkdir ${removable}`,
      `rm -r ${removable} && echo file > ${removable}`,
    ]),
  ]);
  return `{ ${edit}; } 2>/dev/null || true`;
}
