// Node exports its own OpenSSL, zlib and `environ`, and libsvn must not get mixed up with them.
import t from "tap";
import { dirname } from "node:path";
import { configureClient, servedCopy } from "../../fixtures/servers.js";
import { noise } from "../../fixtures/servers-suite.js";
import { file } from "../../fixtures/tree.js";
import { PINNED_NODE, PINNED_VERSION } from "../package/make.js";

const NODES = [
  [process.version, dirname(process.execPath)],
  [`v${PINNED_VERSION}`, dirname(PINNED_NODE)],
];
const TREE = { text: "compressible ".repeat(20_000), binary: file(noise(200_000)) };

for (const [version, bin] of NODES) {
  /** The working copy, as that Node runs it. */
  const under = (t, wc, env) => {
    const folder = wc.with({ env: { PATH: `${bin}:${wc.env.PATH}`, ...env } });
    t.match(folder.sh("node --version"), version);
    return folder;
  };
  const exported = (wc, url) => {
    wc.box.folder("exported");
    const target = wc.with({ cwd: "../exported" });
    target.ok("export", url);
    return target.snapshot();
  };

  t.test(`${version}: HTTPS with the system's trust store and a client certificate`, async (t) => {
    const options = { trusted: false, clientCertificates: true, commit: false };
    const served = await servedCopy(t, "https", TREE, options);
    const { authority } = served.server;
    const bundle = authority.client("web1");
    configureClient(served.box, "servers", `[global]\nssl-client-cert-file = ${bundle}\n`);
    t.match(under(t, served).fails("log"), "issuer is not trusted");

    // OpenSSL reads the system's store from there.
    const wc = under(t, served, { SSL_CERT_FILE: authority.certificate });
    t.equal(wc.commit(), 2);
    t.strictSame(exported(wc, wc.url), wc.snapshot());

    const { stderr } = wc.with({ env: { LD_DEBUG: "bindings" } }).fsvs("log");
    const bindings = stderr.match(/binding file \S+\/lib(serf|ssl|crypto|svn_)\S+ .*/g);
    const crypto = bindings.filter((line) => /symbol `(SSL_|X509|EVP_|BIO_|inflate)/.test(line));
    t.ok(crypto.length > 50);
    t.strictSame(
      crypto.filter((line) => !/ to \S+\/lib(ssl|crypto|z)\.so/.test(line)),
      [],
    );
  });

  t.test(`${version}: ssh is found in the path, and gets the environment`, async (t) => {
    const served = await servedCopy(t, "svn+pipe", TREE, { commit: false });
    const { folder, url } = served.server;
    folder.sh("ln -s tunnel ssh");
    const wc = under(t, served, {
      PATH: `${folder.path}:${bin}:${served.env.PATH}`,
      AGENT_OF_THE_TEST: "a b",
      FSVS_PASSWORD: "open-sesame",
    });
    wc.commit();
    const overSsh = `${url.replace("svn+pipe://", "svn+ssh://ann@")}/trunk`;
    t.strictSame(exported(wc, overSsh), wc.snapshot());
    t.match(folder.read("arguments"), /ann@127.0.0.1 svnserve -t\n$/);
    t.match(folder.read("environment"), /^AGENT_OF_THE_TEST=a b$/m);
    t.notMatch(folder.read("environment"), "open-sesame");

    const batch = wc.with({ cwd: "../exported", env: { SVN_SSH: "ssh -o BatchMode=yes" } });
    batch.ok("urls", overSsh);
    batch.ok("log");
    t.match(folder.read("arguments"), /^-o BatchMode=yes /);
  });
}
