import t from "tap";
import { configureClient, servedCopy } from "../../fixtures/servers.js";
import { Authority } from "../../fixtures/servers-certificates.js";
import { onTerminal } from "../../fixtures/servers-terminal.js";
import { directory } from "../../fixtures/tree.js";

t.test("an unknown certificate is refused, unless a person accepts it", async (t) => {
  const wc = await servedCopy(t, "https", { a: "1" }, { trusted: false, commit: false });
  t.match(
    wc.fails("commit", "-mx"),
    /certificate is not accepted \(.*issuer is not trusted\)\nhint: .*ssl-authority-files/,
  );
  const rejected = await onTerminal(wc, "log", [["(R)eject or accept (t)emporarily? ", "r"]]);
  t.match(rejected, { status: 2, screen: "certificate is not accepted" });
  t.equal(wc.server.folder.read("requests"), "", "nothing was sent");

  const own = wc.box.folder("own", { "auth/svn.ssl.server": directory() });
  const accepted = await onTerminal(wc, "log -oconfig_dir=../own", [["(p)ermanently? ", "p"]]);
  t.match(accepted, { status: 0, screen: "r1 |" });
  t.equal(wc.commit(`-oconfig_dir=${own.path}`), 2);
});

t.test("a certificate for another host is refused", async (t) => {
  const options = { certificateFor: "other.example", commit: false };
  const wc = await servedCopy(t, "https", {}, options);
  t.match(wc.fails("log"), /certificate is not accepted .*different hostname/);
});

t.test("a client certificate logs in", async (t) => {
  const options = { clientCertificates: true, commit: false };
  const wc = await servedCopy(t, "https", { a: "1" }, options);
  const use = (bundle) => configureClient(wc.box, "servers", `ssl-client-cert-file = ${bundle}\n`);
  t.match(wc.fails("log"), /^fsvs: cannot open https:.*\nhint: .*ssl-client-cert-file/);

  use(new Authority(wc.box, "stranger").client("web1"));
  t.match(wc.fails("log"), /^fsvs: cannot open https:.*\nhint: .*ssl-client-cert-file/);

  use(wc.server.authority.client("web1", "unlock"));
  t.match(wc.fails("log"), /^fsvs: cannot open https:.*\nhint: .*ssl-client-cert-file/);
  const asked = await onTerminal(wc, "log", [["Passphrase for", "unlock"]]);
  t.match(asked, { status: 0, screen: "r1 |" });

  configureClient(wc.box, "servers", "ssl-client-cert-password = unlock\n");
  t.match(wc.ok("commit", "-mx"), /committed revision\t2 on \S+ as web1\n/);
});
