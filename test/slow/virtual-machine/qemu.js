// Runs a machine under software emulation, with no network, and talks to its serial console.
import { spawn } from "node:child_process";
import * as fs from "node:fs";

/** Emulation on a busy host is slow, so this only ends a machine that hangs. */
const PATIENCE = 30 * 60 * 1000;
/** The line that guest/run.sh prints last. */
const FINISHED = /^finished with (\d+)\n/m;

export class VirtualMachine {
  #text = "";
  #onChange = () => undefined;
  #hasEnded = false;

  /**
   * `disks` become /dev/nvme0n1, n2 and so on. Without a `kernel`, the first one must have a boot
   * loader. `clock` is the date at which the machine starts, and `log` gets all that it prints.
   */
  constructor({ disks, kernel, parameters, clock, log }) {
    const drives = disks.flatMap((disk, index) => [
      ...["-drive", `file=${disk},format=raw,if=none,id=disk${index},cache=unsafe`],
      ...["-device", `nvme-ns,drive=disk${index},nsid=${index + 1}`],
    ]);
    this.child = spawn("qemu-system-x86_64", [
      ...["-accel", "tcg", "-smp", "1", "-m", "1536", "-nodefaults", "-no-reboot", "-nic", "none"],
      ...[
        "-display",
        "none",
        "-serial",
        "stdio",
        "-rtc",
        `base=${clock.toISOString().slice(0, 19)}`,
      ],
      ...["-device", "nvme,serial=fsvs", ...drives],
      ...(kernel ? ["-kernel", kernel, "-append", parameters] : []),
    ]);
    const receive = (data) => {
      fs.appendFileSync(log, data);
      this.#text += data.toString("latin1").replaceAll("\r", "");
      this.#onChange();
    };
    this.child.stdout.on("data", receive);
    this.child.stderr.on("data", receive);
    this.ended = new Promise((resolve) => this.child.on("close", resolve)).then(() => {
      this.#hasEnded = true;
      this.#onChange();
    });
  }

  /** Waits for the pattern, and returns the match. Its `before` is the output up to there. */
  expect(pattern, patience = PATIENCE) {
    return new Promise((resolve, reject) => {
      const settle = (how, value) => {
        clearTimeout(timer);
        this.#onChange = () => undefined;
        how(value);
      };
      const fail = (cause) =>
        settle(reject, new Error(`${cause} before ${pattern}:\n${this.#text}`));
      const timer = setTimeout(() => fail("time ran out"), patience);
      this.#onChange = () => {
        const match = pattern.exec(this.#text);
        if (!match) return this.#hasEnded && fail("the machine stopped");
        const before = this.#text.slice(0, match.index);
        this.#text = this.#text.slice(match.index + match[0].length);
        settle(resolve, Object.assign(match, { before }));
      };
      this.#onChange();
    });
  }

  type(line) {
    this.child.stdin.write(`${line}\n`);
  }

  async logIn(user, password) {
    await this.expect(/ login: /);
    this.type(user);
    await this.expect(/Password: /);
    this.type(password);
  }

  /** Waits for a guest script to succeed, or for `otherwise`, and returns the output. */
  async outputOfScript(otherwise = /(?!)/) {
    const either = new RegExp(`${FINISHED.source}|${otherwise.source}`, "m");
    const { before, 0: last, 1: status = "0" } = await this.expect(either);
    if (status !== "0") throw new Error(`the guest's script exited with ${status}:\n${before}`);
    return before + last;
  }

  /** All that the guest's kernel has not yet handed to a disk is lost. */
  async cutPower() {
    this.child.kill("SIGKILL");
    await this.ended;
  }
}
