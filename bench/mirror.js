// The row for what a mirror in a folder adds to a save.
import { compare, sh, verdict } from "./measure.js";
import { copyOf, fresh, peer } from "./trees.js";

export const MIRROR_ROWS = {
  mirror() {
    const saving = (name, hasMirror) => {
      const [home, tree] = [fresh(name), fresh(`${name}-tree`)];
      sh(tree, 'cp -a "$1"/. .', copyOf("/usr/include/linux"));
      const fsvs = peer("fsvs", home, tree);
      fsvs.run("save", "-q");
      if (hasMirror) fsvs.run("mirror", "add", `${home}/mirror`);
      return () => {
        sh(tree, "echo >>changed");
        return fsvs.command("save", "-q");
      };
    };
    const { alone, mirrored } = compare(
      { alone: saving("unmirrored", false), mirrored: saving("mirrored", true) },
      7,
    );
    verdict("a mirror adds to the save of one file", mirrored.time - alone.time, undefined, "ms");
  },
};
