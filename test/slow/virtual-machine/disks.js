// Makes the disk images. The Debian root is built once, and kept in .cache.
import * as fs from "node:fs";
import { join } from "node:path";
import { PROJECT } from "../../fixtures/sandbox.js";
import { directory, file, link } from "../../fixtures/tree.js";
import { mustMake } from "../../system/package/make.js";

const ROOT = join(PROJECT, ".cache/virtual-machine/root");
const HALF_AN_HOUR = 30 * 60 * 1000;
const SYSTEM_UUID = "00000000-0000-4000-8000-000000000001";

export const USER = { name: "operator1", password: "a password" };
/** On a busy host the kernel would find its timer too slow, and stop. */
export const KERNEL_PARAMETERS = "console=ttyS0 loglevel=7 panic=-1 mitigations=off no_timer_check";

/** These would only cost time. */
const MASKED = [
  ...["apt-daily", "apt-daily-upgrade", "dpkg-db-backup", "e2scrub_all", "fstrim"].map(
    (name) => `${name}.timer`,
  ),
  ...["e2scrub_reap", "getty-static", "getty@", "modprobe@", "systemd-modules-load"].map(
    (name) => `${name}.service`,
  ),
];

const SYSTEM = {
  "etc/hostname": "web1\n",
  "etc/hosts": "127.0.0.1 localhost web1\n",
  "etc/fstab":
    `UUID=${SYSTEM_UUID} / ext4 defaults 0 0\n` +
    "/dev/nvme0n2 /media/backup ext4 defaults 0 0\n" +
    "/dev/nvme0n3 /media/stick ext4 ro 0 0\n",
  "etc/default/grub": `GRUB_TIMEOUT=0\nGRUB_TERMINAL=serial\nGRUB_CMDLINE_LINUX="${KERNEL_PARAMETERS}"\n`,
  "etc/sudoers.d/operator": file(`${USER.name} ALL=(ALL) NOPASSWD: ALL\n`, { mode: 0o440 }),
  ...Object.fromEntries(MASKED.map((unit) => [`etc/systemd/system/${unit}`, link("/dev/null")])),
  "srv/page": "Welcome.\n",
  "media/backup": directory(),
  "media/stick": directory(),
};

const GREETING = {
  "DEBIAN/control":
    "Package: greeting\nVersion: 1\nArchitecture: all\nMaintainer: root\nDescription: a file\n",
  "etc/greeting": "Hello.\n",
};

/** Returns the code blocks of one kind in a guide. */
function blocksOf(guide, kind) {
  const page = fs.readFileSync(`${PROJECT}/docs/${guide}.md`, "utf8");
  const blocks = [...page.matchAll(/^```(\w+)\n(.*?)^```/gms)];
  return blocks.filter((block) => block[1] === kind).map((block) => block[2]);
}

function guideScripts() {
  const [unpack, restore, check] = blocksOf("recovery", "sh");
  const bootLoader = blocksOf("recovery", "text").find((block) => block.includes("grub-install"));
  return {
    // The dry run would list the whole machine on the serial line.
    "whole-machine.sh": blocksOf("whole-machine", "sh")
      .filter((block) => !block.includes("--dry-run"))
      .join(""),
    "recovery.sh": `${unpack}${restore}{\n${check}} >/tmp/status\ncat /tmp/status\ntest ! -s /tmp/status\n`,
    "boot-loader.sh": bootLoader.replace("/dev/sda", "/dev/nvme0n1"),
  };
}

export function emptyDisk(box, name, size) {
  box.must("rm", "-f", `${name}.img`);
  box.must("truncate", "-s", size, `${name}.img`);
}

/** Turns the folder of that name into an image. */
function pack(box, name, size, ...options) {
  emptyDisk(box, name, size);
  box.must("mke2fs", "-q", "-t", "ext4", ...options, "-d", name, `${name}.img`);
  box.remove(name);
}

/** Makes system.img, and live.img as a copy of it that never gets fsvs. Returns the kernel. */
export function makeSystems(box) {
  const options = { env: { ...process.env, PATH: box.env.PATH }, timeout: HALF_AN_HOUR };
  if (!fs.existsSync(ROOT))
    box.must("unshare", "--mount", join(import.meta.dirname, "build-root.sh"), ROOT, options);
  box.must("cp", "-a", ROOT, "system");
  const system = box.folder("system", SYSTEM);
  system.must("chroot", ".", "useradd", "-m", USER.name);
  const input = `${USER.name}:${USER.password}\n`;
  system.must("chroot", ".", "chpasswd", "-c", "SHA256", { input });
  pack(box, "system", "1500M", "-U", SYSTEM_UUID);
  box.must("cp", "--sparse=always", "system.img", "live.img");
  const kernel = fs.readdirSync(`${ROOT}/boot`).find((name) => name.startsWith("vmlinuz"));
  return `${ROOT}/boot/${kernel}`;
}

/** Makes backup.img, which has the rescue bundle. */
export function makeBackup(box) {
  mustMake(box, "rescue", `OUT=${box.path}/backup`);
  pack(box, "backup", "800M");
}

/** Makes stick.img, with the packages and the scripts for the guest. */
export function makeStick(box) {
  const stick = box.folder("stick", guideScripts());
  mustMake(box, "deb", "LEVEL=0", `OUT=${stick.path}`);
  box.folder("greeting", GREETING);
  box.must("dpkg-deb", "--build", "greeting", "stick/greeting.deb");
  stick.must("cp", "-R", join(import.meta.dirname, "guest"), ".");
  const flags = ["-Wall", "-Wextra", "-Werror", "-fPIC", "-shared"];
  stick.must("cc", ...flags, join(import.meta.dirname, "power-cut.c"), "-o", "power-cut.so");
  pack(box, "stick", "200M");
}
