// The page of log --html in a real browser, with names that try to become markup.
import { chromium } from "playwright-core";
import t from "tap";
import { setRevisionProperties } from "../../fixtures/history.js";
import { needs } from "../../fixtures/machine.js";
import { workingCopy } from "../../fixtures/sandbox.js";
import { file, link } from "../../fixtures/tree.js";

const HOSTILE = [
  `<img src=x onerror="window.ran=1">`,
  `"'><svg onload=window.ran=1>`,
  "<!-- &lt; <style>*{display:none}",
  "W".repeat(240),
];
const CONTENT = `</pre></details><script>window.ran=1</script>${"wide".repeat(200)}`;

/** Without these, Chromium calls home at its start. */
const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

t.test("hostile names stay text, on a wide and a narrow screen", needs("chromium"), async (t) => {
  const wc = workingCopy(t, {
    ...Object.fromEntries(HOSTILE.map((name) => [name, `${CONTENT}\n`])),
    "evil\xe2\x80\xaetxt.exe": link(HOSTILE[0]),
    "caf\xe9\n": "",
    shadow: file("SECRET\n", { mode: 0o600 }),
  });
  setRevisionProperties(wc, 2, { "svn:log": CONTENT, "svn:author": HOSTILE[1] });
  wc.box.write({
    "page.html": wc.ok("log", "--html", "--grep", `script|${HOSTILE[0]}`),
    "unescaped.html": HOSTILE[0],
  });

  const executablePath = wc.sh("command -v chromium").trim();
  const browser = await chromium.launch({ executablePath, args: QUIET, env: wc.env, timeout: 0 });
  t.teardown(() => browser.close());
  // The page must be safe without its policy too, as it is when a mail program shows it.
  const page = await browser.newPage({ bypassCSP: true });
  page.setDefaultTimeout(0);
  await page.goto(`file://${wc.box.path}/unescaped.html`);
  t.equal(await page.evaluate("window.ran"), 1, "such a name would run");

  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(`file://${wc.box.path}/page.html`);
  t.equal(await page.evaluate("window.ran"), undefined);
  t.strictSame(requests, [page.url()]);
  t.equal(await page.locator("body img, body svg, body script, body style").count(), 0);
  t.strictSame(
    (await page.locator("section code").allTextContents()).sort(),
    [...HOSTILE, "evil\\xe2\\x80\\xaetxt.exe", "caf\\xe9\n", "shadow"]
      .map((name) => `./${name}`)
      .sort(),
  );
  t.equal(await page.locator(".message").textContent(), CONTENT);
  t.equal(await page.locator("ins").first().textContent(), `+${CONTENT}`);
  t.notMatch(await page.content(), "SECRET");

  for (const width of [1280, 320]) {
    await page.setViewportSize({ width, height: 700 });
    t.equal(
      await page.evaluate("document.documentElement.scrollWidth"),
      width,
      "nothing sticks out",
    );
  }
  await page.locator("summary").first().click();
  t.equal(await page.locator("pre").first().isVisible(), false, "a diff can be folded");
});
