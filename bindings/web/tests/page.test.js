// Drives the built site in Chromium, on loopback. `make test-web` gives it the programs that it compares with.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import { after, before, test } from "node:test";

import { chromium } from "playwright-core";

const { BIPHASE, LIBLTC_READ, SITE, SCREENSHOTS } = process.env;
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };
const testdata = (name) => join(import.meta.dirname, "../../../testdata", name);
const folder = realpathSync(mkdtempSync(join(tmpdir(), "biphase-page-")));
const biphase = (...words) => execFileSync(BIPHASE, words, { cwd: folder, stdio: "pipe" });

let isOnline = true;
const server = createServer((request, response) => {
  if (!isOnline) return response.destroy();
  const name = request.url === "/" ? "index.html" : request.url.replace(/[^\w.]/g, "");
  response.setHeader("Content-Type", TYPES[extname(name)] ?? "application/octet-stream");
  response.setHeader("Cache-Control", "no-store");
  response.end(readFileSync(join(SITE, name)));
});
let browser;

before(async () => {
  biphase("stripe", "microphone.wav", "--start", "10:00:00:00", "--duration", "2m", "--user-bits", "20261221");
  await new Promise((ready) => server.listen(0, "127.0.0.1", ready));
  browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
    args: [
      "--use-fake-ui-for-media-stream",
      "--use-fake-device-for-media-stream",
      `--use-file-for-fake-audio-capture=${join(folder, "microphone.wav")}%noloop`,
    ],
  });
});

after(async () => {
  await browser?.close();
  server.close();
  rmSync(folder, { recursive: true });
});

/** Opens a tab of the page, and fails the test if that throws or asks another host for anything. */
async function open(t, tab) {
  const context = await browser.newContext({ viewport: { width: 1200, height: 800 }, colorScheme: "dark" });
  const [page, faults, origin] = [await context.newPage(), [], `http://127.0.0.1:${server.address().port}`];
  context.setDefaultTimeout(90_000);
  page.on("pageerror", (error) => faults.push(error.message));
  context.on("request", (request) => {
    if (new URL(request.url()).origin !== origin || request.method() !== "GET") faults.push(request.url());
  });
  t.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(`${origin}/#${tab}`);
  await page.waitForSelector("#tabs:not([inert])");
  return page;
}

async function rows(page, count) {
  await page.locator("#rows tr").nth(count - 1).waitFor({ state: "attached" });
  await page.waitForSelector("#busy", { state: "hidden" });
  return page.$$eval("#rows tr", (all) => all.map((row) => Array.from(row.cells, (cell) => cell.textContent)));
}

async function saved(page, button) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(button)]);
  return download.path();
}

async function photograph(page, name) {
  for (const [suffix, width] of SCREENSHOTS ? [["phone", 390], ["desktop", 1200]] : []) {
    await page.setViewportSize({ width, height: 800 });
    await page.screenshot({ path: join(SCREENSHOTS, `${name}-${suffix}.png`), fullPage: true });
  }
}

test("a dropped WAV and MP4 are read, and their names stay text", async (t) => {
  const page = await open(t, "files");
  const files = [["<img src=x>.wav", "clean.wav"], ["camera.mp4", "camera.mp4"]];
  const contents = files.map(([name, sample]) => [name, readFileSync(testdata(sample)).toString("base64")]);
  const dataTransfer = await page.evaluateHandle((contents) => {
    const transfer = new DataTransfer();
    for (const [name, bytes] of contents) transfer.items.add(new File([Uint8Array.from(atob(bytes), (c) => c.charCodeAt(0))], name));
    return transfer;
  }, contents);
  await page.dispatchEvent("body", "drop", { dataTransfer });
  assert.deepEqual((await rows(page, 2)).map((row) => row.slice(0, 3)), [
    ["<img src=x>.wav", "00:59:59;15", "29.97df fps"],
    ["camera.mp4", "09:41:07:12", "25 fps"],
  ]);
  assert.equal(await page.locator("img").count() + await page.frameLocator("#map").locator("img").count(), 0);

  await page.getByLabel("Diagnose camera.mp4").press("Enter");
  const verdict = JSON.parse(biphase("analyze", testdata("camera.mp4"), "--format", "json")).verdict;
  await page.frameLocator("#report").getByText(verdict).waitFor();
  await photograph(page, "diagnosis");
  await page.keyboard.press("PageDown");
  await page.waitForFunction(() => document.getElementById("report-view").scrollTop > 0);
});

test("another card's clip of the same name does not take the place of the first", async (t) => {
  const page = await open(t, "files");
  const clip = (sample) => ({ name: "T01.wav", mimeType: "audio/wav", buffer: readFileSync(testdata(sample)) });
  await page.setInputFiles("#choose-files", clip("clean.wav"));
  await rows(page, 1);
  await page.setInputFiles("#choose-files", clip("noisy.wav"));
  await page.getByText("Left out T01.wav").waitFor();
  assert.deepEqual((await rows(page, 1)).map((row) => row[1]), ["00:59:59;15"]);
});

test("a folder's timeline equals the command's in every format", async (t) => {
  for (const device of ["A cam", "sound"]) mkdirSync(join(folder, "day 1", device), { recursive: true });
  copyFileSync(testdata("camera.mp4"), join(folder, "day 1/A cam/C0001.mp4"));
  biphase("stripe", "day 1/sound/T01.wav", "--start", "09:41:05:00", "--duration", "6s");
  biphase("stripe", "day 1/sound/T02.wav", "--start", "09:41:14:00", "--duration", "3s");
  writeFileSync(join(folder, "day 1/notes.txt"), "no clip");
  const page = await open(t, "files");
  await page.setInputFiles("#choose-folder", join(folder, "day 1"));
  assert.equal((await rows(page, 3)).length, 3);
  for (const [typed, parent] of [
    ["/Volumes/Shoot/day 1/", "/Volumes/Shoot/"],
    ['"E:\\"', "E:/"],
    ["\\\\nas\\cards", "//nas/cards/"],
    ["file:///Volumes/My%20Shoot", "/Volumes/My Shoot/"],
  ]) {
    await page.fill("#timeline-folder", typed);
    assert.equal(await page.textContent("#folder-help"), `Your editor will look for ${parent}day 1/A cam/C0001.mp4`);
  }
  await page.fill("#timeline-folder", "~/Movies");
  assert.match(await page.textContent("#folder-help"), /whole path/);
  await page.fill("#timeline-folder", folder);
  for (const ending of ["otio", "xml", "fcpxml", "rpp", "csv", "html"]) {
    biphase("sync", "day 1", "-o", `timeline.${ending}`);
    await page.selectOption("#timeline-format", ending);
    const own = readFileSync(await saved(page, "#timeline button"), "utf8");
    assert.equal(own, readFileSync(join(folder, `timeline.${ending}`), "utf8"), ending);
  }
  await photograph(page, "files");
});

test("a file that needs ffmpeg says so, and a huge one can be cancelled", async (t) => {
  execFileSync("ffmpeg", ["-v", "error", "-i", testdata("camera.mp4"), "-c", "copy", join(folder, "a.mkv")]);
  // A WAV file of unknown length runs to the end of its 20 GB, which take no room on disk.
  writeFileSync(join(folder, "huge.wav"), spawnSync("ffmpeg", ["-i", testdata("clean.wav"), "-f", "wav", "-"]).stdout);
  truncateSync(join(folder, "huge.wav"), 20e9);
  const page = await open(t, "files");
  await page.setInputFiles("#choose-files", ["a.mkv", "huge.wav"].map((name) => join(folder, name)));
  await page.waitForFunction(() => document.getElementById("progress").value > 0.5);
  await page.click("#cancel");
  const [[name, , , , , remark], ...others] = await rows(page, 1);
  assert.deepEqual([name, remark.includes("needs ffmpeg"), others], ["a.mkv", true, []]);
});

test("the microphone gives ten seconds of unbroken frames", async (t) => {
  const page = await open(t, "listen");
  await page.locator("#listen-toggle").press("Enter");
  await page.waitForFunction(() => parseInt(document.getElementById("listen-unbroken").textContent) >= 10);
  assert.match(await page.textContent("#listen-clock"), /^10:0[01]:\d\d:\d\d$/);
  assert.match(await page.textContent("#listen-facts"), /25 fps/);
  assert.equal(await page.textContent("#listen-user-bits"), "20261221");
  assert.equal(await page.evaluate(() => document.activeElement.id), "listen-toggle");
  await photograph(page, "listen");
});

test("a saved stripe is read by libltc, and playing warns first", async (t) => {
  const page = await open(t, "generate");
  await page.fill("#start", "00:01:00;00");
  await page.click("#save-wav");
  assert.match(await page.textContent("#generate-error"), /semicolon of drop-frame/);
  await page.selectOption("#rate", "29.97df");
  await page.click("#play");
  assert.match(await page.textContent("#generate-error"), /skips that label/);

  await page.fill("#start", "00:00:59;00");
  await page.fill("#minutes", "0.05");
  const lines = execFileSync(LIBLTC_READ, [await saved(page, "#save-wav"), "1602"], { encoding: "utf8" });
  const labels = lines.match(/\d\d:\d\d:\d\d;\d\d/g);
  assert.deepEqual([labels.length, labels[0], labels[30]], [89, "00:00:59;00", "00:01:00;02"]);

  await page.click("#play");
  assert.deepEqual([await page.isVisible("#loud"), await page.textContent("#generate-state")], [true, "stopped"]);
  await page.click("#play-anyway");
  await page.getByText(/^00:01:00;/).waitFor();
  await photograph(page, "generate");
});

test("once loaded, it opens and reads with no server", async (t) => {
  const page = await open(t, "files");
  await page.evaluate(() => navigator.serviceWorker.ready);
  isOnline = false;
  t.after(() => (isOnline = true));
  await page.reload();
  await page.waitForSelector("#tabs:not([inert])");
  await page.setInputFiles("#choose-files", testdata("noisy.wav"));
  assert.equal((await rows(page, 1))[0][1], "14:27:33:08");
});

test("speed", { skip: !process.env.MEASURE && "a measurement; set MEASURE=1" }, async (t) => {
  biphase("stripe", "hour.wav", "--duration", "1h");
  const [page, began] = [await open(t, "files"), performance.now()];
  await page.setInputFiles("#choose-files", join(folder, "hour.wav"));
  assert.equal((await rows(page, 1))[0][4], "good");
  t.diagnostic(`an hour of clean code read ${Math.round(3.6e6 / (performance.now() - began))} times faster than real time`);
});
