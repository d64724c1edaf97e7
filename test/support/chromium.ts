// Chromium on loopback, with its own DevTools to copy requests and export HAR files as a user would.
import { spawnSync } from "node:child_process";
import { chromium } from "playwright-core";
import { freePort } from "../../scripts/support/loopback.ts";

const executablePath = spawnSync("sh", ["-c", "command -v chromium || command -v google-chrome"], {
  encoding: "utf8",
}).stdout.trim();

export const lacksChromium = !executablePath && process.env.CI !== "true";

/** Names under .test lead to loopback, and no other name resolves. */
export async function launchChromium() {
  const debugPort = await freePort();
  const browser = await chromium.launch({
    executablePath,
    args: [
      "--disable-quic",
      "--no-proxy-server",
      "--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      `--remote-debugging-port=${debugPort}`,
      `--remote-allow-origins=http://127.0.0.1:${debugPort}`,
    ],
  });
  return Object.assign(browser, { debugPort });
}

// Text, so that the test runner leaves the imports alone.
const WITH_DEVTOOLS = `
  const { NetworkLog } = await import("./models/logs/logs.js");
  const { Log } = await import("./models/har/har.js");
  const { NetworkLogView, NetworkPanel } = await import("./panels/network/network.js");
  const log = NetworkLog.NetworkLog.instance();`;

/** Opens `url` with the Network panel attached. */
export async function inspect(browser, url) {
  const [page, panel] = [await browser.newPage(), await browser.newPage()];
  await page.goto(url);
  const debugHost = `127.0.0.1:${browser.debugPort}`;
  const { id } = (await (await fetch(`http://${debugHost}/json`)).json()).find((target) => target.url === page.url());
  await panel.goto(`http://${debugHost}/devtools/devtools_app.html?panel=network&ws=${debugHost}/devtools/page/${id}`);
  await panel.waitForSelector("#network-container");
  const inPanel = (code) => panel.evaluate(`(async () => {${WITH_DEVTOOLS}${code}})()`);
  /** Until the panel has seen a request of the page's that came after all others. */
  const catchUp = async () => {
    for (let count = 0; count < 300; count++) {
      const mark = `mark-${Math.random()}`;
      await page.evaluate((path) => fetch(path).then((answer) => answer.text()), `/${mark}`);
      await page.waitForTimeout(100);
      if (await inPanel(`return log.requests().some((one) => one.url().endsWith("${mark}") && one.finished)`)) return;
    }
    throw new Error("DevTools shows no requests.");
  };
  await catchUp();

  /** Runs `action` in the page. Gives its result, and the evidence that a user could copy. */
  const record = async (action, argument) => {
    await inPanel("log.reset(true)");
    const messages = [];
    const listen = (message) => messages.push(message.text());
    page.on("console", listen);
    const result = await page.evaluate(action, argument);
    await catchUp();
    page.off("console", listen);
    const copied = await inPanel(`
      const request = log.requests().findLast((one) => !one.url().startsWith("${url}") && !one.isPreflightRequest());
      const { generateCurlCommand } = NetworkLogView.NetworkLogView;
      return {
        har: JSON.stringify({ log: await Log.Log.build(log.requests(), { sanitize: true }) }, null, 2),
        bash: await generateCurlCommand(request, "unix"),
        cmd: await generateCurlCommand(request, "win"),
        fetch: await NetworkPanel.NetworkPanel.instance().networkLogView.generateFetchCall(request, 0),
      }`);
    return { result, console: messages.join("\n"), ...copied };
  };
  return { page, record };
}
