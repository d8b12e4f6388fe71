import t from "tap";
import { sandbox } from "../../fixtures/sandbox.js";
import { serve } from "../../fixtures/servers.js";
import { source } from "../../fixtures/source.js";

const { koffi, readLog, receiveDifference, Session, STRUCTS, structType } = await source(
  ...["sys/ffi.ts", "svn/log.ts", "svn/receive/report.ts", "svn/session.ts", "svn/structs.ts"],
);

t.test("every struct lies in memory as the real headers say", async (t) => {
  const fields = Object.entries(STRUCTS).flatMap(([struct, members]) =>
    Object.entries(members).map(([field, type]) => ({ struct, field, type })),
  );
  const headers = ["ra", "delta", "fs", "repos", "props", "cache_config"];
  const probes = fields.map(({ struct, field }) => `PROBE(${struct}, ${field});`);
  const folder = sandbox(t).folder("probe", {
    "probe.c": `#include <stddef.h>
#include <stdio.h>
${headers.map((name) => `#include <svn_${name}.h>`).join("\n")}
#define PROBE(type, field) \\
  printf(#type "." #field " %zu %zu\\n", offsetof(type, field), sizeof(((type *)0)->field))
int main(void) { ${probes.join("\n")} }
`,
  });
  folder.sh("gcc $(apr-1-config --includes --cppflags) -I/usr/include/subversion-1 probe.c");
  const declared = fields.map(
    ({ struct, field, type }) =>
      `${struct}.${field} ${koffi().offsetof(structType(struct), field)} ${koffi().sizeof(type)}\n`,
  );
  t.equal(declared.join(""), folder.must("./a.out"));
});

for (const transport of ["file", "svn", "http"]) {
  t.test(
    `${transport}: an exception in a callback surfaces, and the session goes on`,
    async (t) => {
      const box = sandbox(t);
      const url = box.repository();
      box.folder("tree", { a: "first", b: "second" });
      box.must("svn", "import", "-qmfirst", "tree", `${url}/trunk`);
      const server = await serve(t, box, transport);
      const access = { configDirectory: `${box.path}/conf`, interactive: false, timeoutSeconds: 0 };
      const session = Session.open(`${server.url}/trunk`, access);
      t.teardown(() => session.close());

      const fault = new RangeError("thrown by the receiver");
      let calls;
      const fail = () => {
        calls++;
        throw fault;
      };
      const receive = (receiver) => receiveDifference(session, {}, 2, receiver);
      for (const request of [
        () => readLog(session, { path: "", from: 2, to: 1 }, fail),
        () => session.getFile("a", 2, fail),
        () => session.listTree("", 2, fail),
        () => receive({ node: fail }),
        () => receive({ node: () => undefined, text: () => fail }),
      ]) {
        calls = 0;
        t.throws(request, fault);
        t.equal(calls, 1);
        t.equal(session.stat("b", 2).size, 6n);
      }
    },
  );
}

t.test("a tree arrives whole across batches, and its receiver may make no request", async (t) => {
  const box = sandbox(t);
  const url = box.repository();
  const texts = { empty: "", large: "0123456789abcdef\n".repeat(70_000), small: "s" };
  const value = "v".repeat(900_000);
  box.must("svn", "checkout", "-q", `${url}/trunk`, "tree");
  const tree = box.folder("tree", texts);
  box.write({ value });
  tree.sh("svn add -q *; svn propset -q long -F ../value small; svn commit -qm first");
  const access = { configDirectory: `${box.path}/conf`, interactive: false, timeoutSeconds: 0 };
  const session = Session.open(`${url}/trunk`, access);
  t.teardown(() => session.close());
  const receive = (receiver) => receiveDifference(session, {}, 2, receiver);

  const received = {};
  const text = (path) => {
    received[path] = "";
    return (piece) => (received[path] += piece.toString("latin1"));
  };
  receive({ node: () => undefined, text });
  t.strictSame(received, texts);

  const nodes = new Map();
  receive({ node: ({ path, properties }) => nodes.set(path, [...properties]) });
  t.strictSame(Object.fromEntries(nodes), {
    "": [],
    empty: [],
    large: [],
    small: [["long", value]],
  });

  t.throws(() => receive({ node: () => session.latestRevision() }), /while a tree was being/);
  t.equal(session.latestRevision(), 2);
});
