// Every line that the model writes is a token of its own, so it can be found again anywhere.
import * as fs from "node:fs";

export const tokensIn = (text) => text.match(/\b(TEXT|SECRET)-\d+\b/g) ?? [];

/** By absolute path, everything below the folders: its mode, owner, content and a file's time. */
export function readDisk(folders) {
  const disk = new Map();
  const visit = (folder) => {
    for (const name of fs.readdirSync(folder).sort()) {
      const path = `${folder}/${name}`;
      const stat = fs.lstatSync(path, { bigint: true });
      const isFile = stat.isFile();
      const target = stat.isSymbolicLink() ? fs.readlinkSync(path) : "";
      disk.set(path, {
        isFile,
        mode: Number(stat.mode),
        owner: `${stat.uid}:${stat.gid}`,
        text: isFile ? fs.readFileSync(path, "latin1") : target,
        time: stat.isDirectory() ? "" : String(stat.mtimeNs / 1000n),
      });
      if (stat.isDirectory()) visit(path);
    }
  };
  folders.filter((folder) => fs.existsSync(folder)).forEach(visit);
  return disk;
}

export const tokensOn = (disk) => [...disk.values()].flatMap(({ text }) => tokensIn(text));

export const changedPaths = (before, after) =>
  [...new Set([...before.keys(), ...after.keys()])].filter(
    (path) => JSON.stringify(before.get(path)) !== JSON.stringify(after.get(path)),
  );

export const isWithin = (path, folder) => `${path}/`.startsWith(`${folder}/`);

export function tokensInTrash({ box }) {
  const files = [...readDisk([box.env.FSVS_WAA])].filter(([path]) => path.includes("/trash/"));
  return tokensOn(new Map(files));
}

export const dumpOf = ({ box }, { path }) =>
  fs.existsSync(path) ? box.must("svnadmin", "dump", "-q", path) : "";

/** What any revision of any repository can give back, with the key where that takes it. */
export function storedTokens(world) {
  const identity = `${world.box.env.FSVS_CONF}/age-identity`;
  return world.repositories.flatMap((repository) => {
    const dump = dumpOf(world, repository);
    const records = dump.matchAll(/^Text-content-length: (\d+)\nContent-length: (\d+)\n\n/gm);
    const clear = Array.from(records, ({ 0: header, 1: textLength, 2: length, index }) => {
      const end = index + header.length + Number(length);
      const input = dump.slice(end - Number(textLength), end);
      if (!input.startsWith("age-encryption.org/")) return "";
      return world.box.run("age", "--decrypt", "-i", identity, { input }).stdout;
    });
    return [dump, ...clear].flatMap(tokensIn);
  });
}
