import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { stopLater } from "../support/serve.js";

const names = ["chromium", "chromium-browser", "google-chrome"];
const onPath = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));

export async function launch() {
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!executablePath) throw new Error("Chromium is not on the PATH. Install it, or set CHROMIUM to its program.");
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];
  const browser = await chromium.launch({ executablePath, args });
  stopLater(() => browser.close());

  /** Opens `url`. `faults` gathers script errors, and each request that leaves `allowed`, which is not sent. */
  return async function open(url, ...allowed) {
    const page = await browser.newPage({ viewport: { width: 1100, height: 900 } });
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (line) => /Content Security Policy/.test(line.text()) && faults.push(line.text()));
    const isOutside = ({ href }) => !allowed.some((prefix) => href.startsWith(prefix));
    await page.route(isOutside, (route) => {
      faults.push(route.request().url());
      return route.abort();
    });
    await page.goto(url);
    return { page, faults };
  };
}
