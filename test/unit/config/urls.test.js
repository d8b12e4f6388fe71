import fc from "fast-check";
import t from "tap";
import { sandbox } from "../../fixtures/sandbox.js";
import { source } from "../../fixtures/source.js";

const { parseUrlSpec, readUrls, salvageUrls, writeUrls } = await source("config/urls.ts");

t.test("each name and host is stored, and read back the same", async (t) => {
  const location = { conf: sandbox(t).path };
  const names = ["base+web", "a b", "a:b@c", "caf\xc3\xa9"];
  const urls = ["file:///", "file://host", "svn:///a", "svn+a+b://~h", "svn://[fe80::1%25eth0]/a"];
  for (const [at, url] of urls.entries()) {
    const name = names[at % names.length];
    const whole = { id: 1, name, priority: 16, target: "HEAD", readOnly: true, url };
    const spec = parseUrlSpec(`na:${name},,pri:0x10,t:head,r,${url}//`);
    writeUrls(location, [{ id: 1, ...spec }]);
    t.strictSame(readUrls(location), [whole]);
  }
  t.throws(() => parseUrlSpec("file://"), /neither a host nor a path/);
});

t.test("of a damaged list of URLs, the sound records can be salvaged", async (t) => {
  const conf = sandbox(t).folder("damaged", {
    Urls: "1 0 N:a,file:\0\n2 0 N:b,svn://u:p@h/b\0\n3 0 T:",
  }).path;
  t.throws(() => readUrls({ conf }), { hint: /fsvs urls load/ });
  t.strictSame(
    salvageUrls({ conf }).map(({ id, name }) => [id, name]),
    [[2, "b"]],
  );
});

const holds = (t, ...property) =>
  t.doesNotThrow(() => fc.assert(fc.property(...property), { seed: 1, numRuns: 2000 }));

t.test("the fields of a URL are read in any order", async (t) => {
  const fields = fc.record({
    name: fc.stringMatching(/^\w{1,8}$/),
    priority: fc.nat(999),
    target: fc.nat(999),
  });
  holds(t, fields, fc.shuffledSubarray([0, 1, 2], { minLength: 3 }), (spec, order) => {
    const parts = [`N:${spec.name},`, `prio:${spec.priority},`, `T:${spec.target},`];
    const parsed = parseUrlSpec(`${order.map((at) => parts[at]).join("")}svn://host/a,b/`);
    return Object.entries({ ...spec, url: "svn://host/a,b" }).every(
      ([key, value]) => parsed[key] === value,
    );
  });
});
