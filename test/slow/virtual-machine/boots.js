// The ways in which the test starts its machine.
import { KERNEL_PARAMETERS, USER } from "./disks.js";
import { VirtualMachine } from "./qemu.js";

const RUN = "bash /media/stick/guest/run.sh";
const BOOT_PATIENCE = 90 * 1000;
const BOOT_ATTEMPTS = 4;
const DAY = 24 * 60 * 60 * 1000;

/** Early in next month, so that no monthly timer falls due while the test moves the clock. */
function firstDay() {
  const now = new Date();
  return Date.UTC(now.getUTCFullYear(), now.getUTCMonth() + 1, 3, 2);
}

export class Boots {
  #clock = firstDay();

  constructor(box, kernel) {
    Object.assign(this, { box, kernel });
  }

  /** Call this after the guest has moved its own clock, so that it never runs backwards. */
  passDays(days) {
    this.#clock += days * DAY;
  }

  /** On a busy host the emulated kernel now and then hangs before it has mounted a disk. */
  async #start({ parameters, more = [] }) {
    const { path } = this.box;
    for (let attempt = 1; ; attempt++) {
      const machine = new VirtualMachine({
        disks: ["system", "backup", "stick", ...more].map((name) => `${path}/${name}.img`),
        kernel: parameters && this.kernel,
        parameters: `${KERNEL_PARAMETERS} rw ${parameters}`,
        clock: new Date(this.#clock),
        log: `${path}/console.log`,
      });
      try {
        await machine.expect(/Mounted root/, attempt * BOOT_PATIENCE);
        return machine;
      } catch (error) {
        await machine.cutPower();
        if (attempt === BOOT_ATTEMPTS) throw error;
        console.log(`# the kernel did not start at attempt ${attempt}`);
      }
    }
  }

  async #use(settings, work) {
    const machine = await this.#start(settings);
    const start = Date.now();
    try {
      return await work(machine);
    } finally {
      await machine.cutPower();
      this.#clock += Date.now() - start + 60_000;
    }
  }

  /** Starts systemd, logs in, and runs the scripts through sudo. Returns the output of each. */
  withSystemd(scripts, { bootLoader = false } = {}) {
    return this.#use(
      { parameters: bootLoader ? undefined : "root=/dev/nvme0n1" },
      async (machine) => {
        await machine.logIn(USER.name, USER.password);
        const outputs = [];
        for (const script of scripts) {
          await machine.expect(/\$ $/);
          machine.type(`sudo ${RUN} ${script}`);
          outputs.push(await machine.outputOfScript());
        }
        return outputs;
      },
    );
  }

  /** Runs a script as init, which takes far less time, until it ends or asks for a power cut. */
  withScript(script, { live = false } = {}) {
    const init = `init=/bin/sh -- -c "mount -o ro /dev/nvme0n3 /media/stick; exec ${RUN} ${script}"`;
    const parameters = `root=/dev/nvme0n${live ? 4 : 1} rootwait devtmpfs.mount=1 ${init}`;
    return this.#use({ parameters, more: live ? ["live"] : [] }, (machine) =>
      machine.outputOfScript(/^cut before .*\n/),
    );
  }
}
