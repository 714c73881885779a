/** A studio and a real browser for each test. `tests/studio` runs these, and names the command in `DEVS`. */

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after } from "node:test";
import puppeteer from "puppeteer-core";

const ROOT = new URL("../..", import.meta.url).pathname;

/** Long enough for the first build of a simulation. */
const BUILD_PATIENCE = 300_000;

const QUIET = [
  "--disable-background-networking",
  "--disable-component-update",
  "--no-pings",
  "--no-proxy-server",
];
const LOOPBACK_ONLY = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost";

const CHROMIUM = {
  executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
  args: [...QUIET, LOOPBACK_ONLY, "--disable-gpu", ...(process.getuid() === 0 ? ["--no-sandbox"] : [])],
  pipe: true,
};
const FIREFOX = {
  browser: "firefox",
  executablePath: process.env.FIREFOX ?? "/usr/bin/firefox-esr",
  extraPrefsFirefox: { "network.dns.disabled": true, "network.proxy.type": 0 },
  timeout: BUILD_PATIENCE,
};

const isFirefox = process.env.STUDIO_BROWSER === "firefox";

export const browser = await puppeteer.launch({
  ...(isFirefox ? FIREFOX : CHROMIUM),
  defaultViewport: { width: 1440, height: 860 },
  protocolTimeout: BUILD_PATIENCE,
});
after(() => browser.close());

/** Starts `devs studio` in a temporary folder, which holds a copy of `folder` of this repository. */
export async function studio(test, folder, ...words) {
  const directory = mkdtempSync(join(tmpdir(), "devs-browser-"));
  if (folder) cpSync(join(ROOT, folder), directory, { recursive: true });
  const server = spawn(process.env.DEVS, ["studio", ...words], {
    cwd: directory,
    env: { ...process.env, TMPDIR: directory },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const [address] = await once(createInterface(server.stdout), "line");
  const users = [];
  test.after(async () => {
    for (const user of users) await user.page.browserContext().close();
    if (server.kill()) await once(server, "exit");
    rmSync(directory, { recursive: true });
    assert.deepEqual(
      users.flatMap((user) => user.errors),
      [],
    );
  });
  return {
    address,
    path: (name) => join(directory, name),
    read: (name) => readFileSync(join(directory, name), "utf8"),
    write: (name, text) => writeFileSync(join(directory, name), text),
    /** Each has a window of their own, since a hidden tab draws nothing. */
    async visit(url = address) {
      const user = new User(await (await browser.createBrowserContext()).newPage());
      users.push(user);
      await user.page.goto(url);
      await user.find(".page");
      return user;
    },
  };
}

export const named = (label) => `[aria-label=${JSON.stringify(label)}]`;
export const port = (end) => `[data-key=${JSON.stringify(end)}] .dot`;

/** Does only what a mouse and a keyboard can. */
class User {
  errors = [];

  constructor(page) {
    this.page = page;
    page.setDefaultTimeout(30_000);
    page.on("pageerror", (error) => this.errors.push(error.stack));
    page.on(
      "console",
      (line) => /Content Security|attribute/.test(line.text()) && this.errors.push(line.text()),
    );
  }

  find = (selector) => this.page.waitForSelector(selector).catch(() => this.fail(`no ${selector}`));
  gone = (selector) =>
    this.page.waitForFunction((selector) => !document.querySelector(selector), {}, selector);
  texts = (selector) => this.page.$$eval(selector, (all) => all.map((it) => it.textContent));
  drawn = () =>
    this.page.evaluate(
      async () => (await new Promise(requestAnimationFrame), new Promise(requestAnimationFrame)),
    );

  async click(selector, count = 1) {
    await this.page
      .locator(selector)
      .click({ count })
      .catch((error) => this.fail(`cannot click ${selector}: ${error.cause ?? error}`));
    await this.drawn();
  }

  async press(label, within = "body") {
    const isIt = (within, label) =>
      [...document.querySelectorAll(`${within} button:enabled`)].find(
        (it) => (it.ariaLabel ?? it.textContent) === label,
      );
    const found = await this.page
      .waitForFunction(isIt, {}, within, label)
      .catch(() => this.fail(`no button ${label}`));
    await found.click();
    await this.drawn();
  }

  /** Presses Tab until the focus is there. */
  async tabTo(selector) {
    const isThere = () =>
      this.page.evaluate((selector) => document.activeElement.matches(selector), selector);
    for (let presses = 0; !(await isThere()); presses++) {
      if (presses === 200) await this.fail(`Tab does not reach ${selector}`);
      await this.page.keyboard.press("Tab");
    }
  }

  async key(chord) {
    const [key, ...held] = chord.split("+").reverse();
    for (const each of held) await this.page.keyboard.down(each);
    await this.page.keyboard.press(key);
    for (const each of held) await this.page.keyboard.up(each);
    await this.drawn();
  }

  async fill(selector, value) {
    const box = await this.find(selector);
    if (await box.evaluate((it) => it.tagName === "SELECT")) {
      assert.deepEqual(await box.select(value), [value]);
    } else {
      await box.focus();
      await box.evaluate((it) => it.select());
      // Firefox cannot be sent a whole text at once.
      const enter = isFirefox ? "type" : "sendCharacter";
      await (value ? this.page.keyboard[enter](value) : this.page.keyboard.press("Backspace"));
    }
    await this.drawn();
  }

  /** The input beside a label. */
  field = (label) =>
    `::-p-xpath(//label[span[1]=${JSON.stringify(label)}]//*[self::input or self::select or self::textarea])`;

  async submit(fields = {}) {
    await this.find("dialog[open]");
    for (const [label, value] of Object.entries(fields))
      await this.fill(this.field(label).replace("//label", "//dialog//label"), value);
    await this.click("dialog .primary");
    await this.page.waitForFunction(
      () => !document.querySelector("dialog[open]") || document.querySelector("dialog [role=alert]"),
    );
    return (await this.texts("dialog [role=alert]"))[0];
  }

  async add(noun, fields, within) {
    await this.press(`Add ${noun}`, within);
    assert.equal(await this.submit(fields), undefined);
  }

  async centre(selector) {
    const { x, y, width, height } = await (await this.find(selector)).boundingBox();
    return [x + width / 2, y + height / 2];
  }

  /** `meanwhile` runs while the button is down. */
  async drag(from, to, meanwhile) {
    await this.page.waitForNetworkIdle({ idleTime: 100, concurrency: 1 });
    const [start, end] = [await this.centre(from), await this.centre(to)];
    await this.page.mouse.move(...start);
    await this.page.mouse.down();
    await this.page.mouse.move(...end, { steps: 8 });
    await this.drawn();
    await meanwhile?.();
    await this.page.mouse.up();
    await this.drawn();
  }

  async sees(selector, pattern, timeout) {
    const fits = (selector, source) =>
      [...document.querySelectorAll(selector)].some((it) =>
        new RegExp(source).test(it.value || it.textContent),
      );
    await this.page
      .waitForFunction(fits, { timeout, polling: 50 }, selector, pattern.source)
      .catch(() => this.fail(`no ${pattern} in ${selector}`));
  }

  async reaches(state) {
    const ends = [state, "crashed", "failed"].map((end) => `.state[data-state=${end}]`);
    const stateOf = (ends) => document.querySelector(ends)?.dataset.state;
    const found = await this.page.waitForFunction(
      stateOf,
      { timeout: BUILD_PATIENCE, polling: 30 },
      ends.join(),
    );
    if ((await found.jsonValue()) !== state) await this.fail(`the run is not ${state}`);
  }

  /** Presses a button that saves a file, and returns the file's text. */
  async download(label) {
    await this.page.evaluate(() => {
      globalThis.saved = undefined;
      URL.createObjectURL = (blob) => (blob.text().then((text) => (globalThis.saved = { text })), "#run");
      HTMLAnchorElement.prototype.click = () => {};
    });
    await this.press(label);
    return (await (await this.page.waitForFunction(() => globalThis.saved)).jsonValue()).text;
  }

  figure = async (name) => Number((await this.texts(`[data-figure="${name}"]`))[0].replaceAll(",", ""));

  async fail(cause) {
    assert.fail(`${cause}; the page says:\n${await this.page.evaluate(() => document.body.innerText)}`);
  }

  /** With `SCREENSHOTS` set to a folder, the tests leave pictures of all views there. */
  async shoot(name) {
    if (!process.env.SCREENSHOTS) return;
    await new Promise((resume) => setTimeout(resume, 600));
    await this.page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
  }
}
