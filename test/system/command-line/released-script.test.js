// A script that was written against the first release gets the same output and exit codes today.
import { execFileSync } from "node:child_process";
import t from "tap";
import { FSVS, PROJECT, sandbox } from "../../fixtures/sandbox.js";

const RELEASE = `${PROJECT}/.cache/release/dist/fsvs`;
const skip = execFileSync("scripts/unpack-release.sh", { cwd: PROJECT, encoding: "utf8" }).trim();

/** Lines that start with "+" are shell commands; the others are arguments for fsvs. */
const SCRIPT = `
+ mkdir -p d/e; echo one >a; echo two >d/b; echo key >d/e/key; chmod 600 d/e/key; ln -s a l
urls $URL
ignore './**.tmp'
ignore dump
st
ci -m first
+ echo more >>a; echo new >d/new; echo x >d/x.tmp; chmod 640 d/b
status -o stop_change=yes
status -f text
diff
diff -l
commit --dry-run -m second
commit -m second
tag good
tag
log
log -r 3 -o limit=1 a
history a
cat -r 2 a
diff -r 2:3 a
prop-set colour red a
prop-get colour a
prop-list -v a
+ cp -p a copy
cp a copy
commit -m third
find --name 'k*'
list
+ echo mistake >a
revert a
rollback -r good -m back
remote-status
update -r 2
update
unversion d/new
save -m fourth
save
groups test
register hello -- echo hi
save
message -r 2 -m renamed
export --format sha256sum $URL
config conflict=stop
config conflict
purge --yes d/e/key
prune --yes --before 3
sync-repos
status -C -C
cat missing
nonsense
+ mkdir ../copy; cd ../copy
checkout -o trust_pipes=yes $URL
+ mkdir ../own; cd ../own; echo f >f
save
`;

function transcript(t, program) {
  const box = sandbox(t);
  const wc = box.folder("wc").with({ env: { URL: `${box.repository()}/trunk`, FSVS: program } });
  box.sh("ln -s /bin/true repository/hooks/pre-revprop-change");
  const lines = SCRIPT.trim()
    .split("\n")
    .map((line, index) =>
      line.startsWith("+")
        ? line.slice(1)
        : `echo "## ${index} ${line.split(" ")[0]}"; code=0; "$FSVS" ${line} 2>/dev/null || code=$?; echo "exit $code"`,
    );
  return wc
    .sh(lines.join("\n"))
    .replaceAll(box.path, "BOX")
    .replace(/\d{4}-\d\d-\d\d[T ][\d:.]+Z?|\w{3} \w{3} [ \d]\d [\d:]{8} \d{4}/g, "DATE")
    .split("## ");
}

t.test("every line prints and returns what it did", { skip }, async (t) => {
  const [before, today] = [RELEASE, FSVS].map((program) => transcript(t, program));
  t.strictSame(today, before);
  const failures = before.filter((part) => !part.endsWith("exit 0\n") && part !== "");
  t.strictSame(
    failures.map((part) => /^\d+ (\w+)/.exec(part)[1]),
    ["status", "cat", "nonsense"],
  );
});
