// Usage: node bench/run.js [ROW...]. docs/performance.md describes the rows and the method.
import { cpus, release, totalmem } from "node:os";
import { BACKUP_ROWS } from "./backup.js";
import { HISTORY_ROWS } from "./history.js";
import { IMPORT_ROWS } from "./import.js";
import { LIMIT_ROWS } from "./limits.js";
import { MIRROR_ROWS } from "./mirror.js";
import { NETWORK_ROWS } from "./network.js";
import { STATUS_ROWS } from "./status.js";
import { TRANSFER_ROWS } from "./transfer.js";
import { WATCH_ROWS } from "./watch.js";

const ROWS = {
  ...STATUS_ROWS,
  ...TRANSFER_ROWS,
  ...BACKUP_ROWS,
  ...NETWORK_ROWS,
  ...LIMIT_ROWS,
  ...HISTORY_ROWS,
  ...IMPORT_ROWS,
  ...WATCH_ROWS,
  ...MIRROR_ROWS,
};
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(ROWS);
const unknown = wanted.find((name) => !Object.hasOwn(ROWS, name));
if (unknown) {
  console.error(`there is no row "${unknown}"; the rows are: ${Object.keys(ROWS).join(", ")}`);
  process.exit(2);
}

const memory = Math.round(totalmem() / 2 ** 30);
console.log(
  `${cpus().length} × ${cpus()[0].model}, ${memory} GB, Linux ${release()}, Node ${process.version}`,
);
for (const name of wanted) {
  console.log(`\n${name}`);
  await ROWS[name]();
}
