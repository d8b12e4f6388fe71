import t from "tap";
import { servedCopy } from "../fixtures/servers.js";

t.test("message checks its input, and works in the local repository", async (t) => {
  const { box } = await servedCopy(t, "file", {}, { commit: false });
  const home = box.folder("saved", { notes: "n" });
  home.ok("save", "-m", "tpyo");
  t.match(home.fails("message", "-m", "x"), "the revision is missing");
  t.match(home.fails("message", "-r", "9", "-m", "x"), "there is no revision 9");
  t.match(home.fails("message", "-r", "0", "-m", "x"), "revision 0 is no commit");
  home.ok("message", "-r", "HEAD", "-F", "-", { input: "\xef\xbb\xbftypo\r\n" });
  t.match(home.ok("log"), "\n  typo\n");
});
