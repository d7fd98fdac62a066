/** Measures the figures in docs/browser.md. It prints them, and asserts nothing about them. */

import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

import type { Page } from "@playwright/test";

import { kinomat } from "../tests/support/command.js";
import {
  BOX_ROW,
  ffmpeg,
  followSquare,
  FRAME_RATE,
  GREY,
  Pixels,
  squareLeft,
} from "../tests/support/film.js";
import { REPOSITORY, type Site } from "../tests/support/site.js";
import { test } from "../tests/support/test.js";

const FRAME_MS = 1000 / FRAME_RATE;

/** All that the browser puts on screen while `act` runs, with the time of each in milliseconds. */
async function record(page: Page, act: () => Promise<unknown>) {
  const session = await page.context().newCDPSession(page);
  const shots: { png: Buffer; time: number }[] = [];
  session.on("Page.screencastFrame", ({ data, metadata, sessionId }) => {
    shots.push({ png: Buffer.from(data, "base64"), time: (metadata.timestamp ?? NaN) * 1000 });
    session.send("Page.screencastFrameAck", { sessionId }).catch(() => undefined);
  });
  await session.send("Page.startScreencast", { format: "png" });
  await act();
  await session.detach();
  const all = Pixels.of(...shots.map((it) => it.png));
  return all.map((pixels, index) => ({
    pixels,
    frame: pixels.frame(),
    time: shots[index]?.time ?? NaN,
  }));
}

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;
}

function isOnObject(pixels: Pixels): boolean {
  return pixels.firstRed(BOX_ROW) === squareLeft(pixels.frame());
}

/** Packs the demo with its film at 360p. */
async function packDemo(site: Site): Promise<void> {
  const demo = join(REPOSITORY, "assets/demo");
  ffmpeg([
    "-i",
    `${demo}/film.mp4`,
    ..."-s 640x360 -g 50 -preset veryfast".split(" "),
    site.path("small.mp4"),
  ]);
  const text = (await readFile(`${demo}/demo.ron`, "utf8"))
    .replace(`video: "film.mp4"`, `size: (1280, 720), video: "small.mp4"`)
    .replaceAll(/"([\w.]+\.(?:vtt|svg|ron))"/g, `"${demo}/$1"`);
  await site.write("demo.ron", text);
  await kinomat("pack", site.path("demo.ron"), "-o", site.path("demo.mp4"));
}

test("the overlay is on its object", async ({ player, page }) => {
  await player.openProject(followSquare(), "loop");
  const shots = await record(page, () =>
    player.play().then(() => player.waitFor("playback:loop", 2)),
  );
  const playing = shots.filter((it) => isOnObject(it.pixels)).length;
  let paused = 0;
  for (let count = 0; count < 20; count++) {
    await player.play();
    await page.waitForTimeout(100 + count * 7);
    await player.execute("Pause");
    paused += Number(isOnObject(await player.pixels()));
  }
  console.log(`Playing: ${playing} of ${shots.length} screens. Paused: ${paused} of 20.`);
});

test("a cue that pauses", async ({ player }) => {
  const frames = Array.from({ length: 20 }, (_, index) => 9 * (index + 1));
  await player.openProject(
    `rules: [${frames.map((it) => `(at: "${it}f", then: [Pause])`).join()}]`,
  );
  let exact = 0;
  for (const frame of frames) {
    await player.play();
    await player.pausedOn(frame);
    exact += Number((await player.pixels()).frame() === frame);
  }
  console.log(`${exact} of ${frames.length} end on their frame.`);
});

test("a foreseen cut", async ({ player, page }) => {
  // Neither scene starts on a key frame.
  const scenes = [
    { first: 10, last: 34 },
    { first: 110, last: 134 },
  ];
  await player.openProject(`first_scene: "a", scenes: [
    (id: "a", start: "10f", end: "35f", then: GoTo("b")),
    (id: "b", start: "110f", end: "135f", then: GoTo("a")),
  ]`);
  const shots = await record(page, () =>
    player.play().then(() => player.waitFor("scene:enter", 23)),
  );
  const sceneOf = (frame: number) => scenes.find((it) => it.first <= frame && frame <= it.last);
  const black = shots.filter((it) => it.pixels.at(600, 340)[1] < GREY / 2).length;
  const wrong = shots.filter((it) => !sceneOf(it.frame)).length;

  // Each run of one scene says when its first frame would have been shown, going by its later
  // frames. Without a stall, those times are one scene's length apart.
  const runs: number[][] = [];
  const changes = shots.filter((it, index) => it.frame !== shots[index - 1]?.frame);
  changes.forEach(({ frame, time }, index) => {
    const scene = sceneOf(frame);
    if (scene !== sceneOf(changes[index - 1]?.frame ?? -1)) runs.push([]);
    if (scene && frame > scene.first + 3)
      runs.at(-1)?.push(time - (frame - scene.first) * FRAME_MS);
  });
  const starts = runs.filter((it) => it.length > 0).map(median);
  const stalls = starts.slice(1).map((it, index) => it - (starts[index] ?? NaN) - 25 * FRAME_MS);
  console.log(
    `${stalls.length} cuts: ${black} black screens, ${wrong} of the wrong branch; a stall of ` +
      `${median(stalls).toFixed(0)} ms at the median, and ${Math.max(...stalls).toFixed(0)} at most.`,
  );
});

test("the download, and the time until it is ready", async ({ browser, site }) => {
  await packDemo(site);
  site.compresses = true;
  // As on a published page.
  const preloads = ["engine.bin", "Manrope-Medium.ttf", "Manrope-ExtraBold.ttf"].map(
    (it) => `<link rel="preload" href="player/${it}" as="fetch" crossorigin>`,
  );
  const element = `<kinomat-player src="demo.mp4" controls></kinomat-player>`;
  const url = await site.writePage(preloads.join("") + element);
  const times = [];
  // The first visit only has the server compress its files.
  for (let visit = 0; visit <= 5; visit++) {
    const page = await browser.newPage();
    const session = await page.context().newCDPSession(page);
    await session.send("Network.enable");
    await session.send("Network.emulateNetworkConditions", {
      offline: false,
      latency: 20,
      downloadThroughput: 10e6 / 8,
      uploadThroughput: 10e6 / 8,
    });
    await page.addInitScript(() => {
      addEventListener("kinomat", ({ detail }) => {
        if (detail.event === "player:ready") console.info(performance.now());
      });
    });
    const ready = page.waitForEvent("console", (it) => it.type() === "info");
    await page.goto(url);
    times.push(Number((await ready).text()));
    await page.close();
  }
  const files = new Set(
    site.requests.map((it) => it.path).filter((it) => it.startsWith("player/")),
  );
  let total = 0;
  for (const file of files) {
    const bytes = await readFile(join(REPOSITORY, "web/dist", file.slice("player/".length)));
    const { length } = gzipSync(bytes, { level: 9 });
    console.log(`${file}: ${(length / 1e6).toFixed(2)} MB gzipped`);
    total += length;
  }
  const seconds = median(times.slice(1)) / 1000;
  console.log(`In all ${(total / 1e6).toFixed(2)} MB. Ready after ${seconds.toFixed(2)} s.`);
});

test("the main thread, with the demo", async ({ player, page, site }) => {
  await packDemo(site);
  await player.open("demo.mp4", "controls");
  const session = await page.context().newCDPSession(page);
  await session.send("Performance.enable", { timeDomain: "threadTicks" });
  const busy = async () => {
    const { metrics } = await session.send("Performance.getMetrics");
    return (metrics.find((it) => it.name === "TaskDuration")?.value ?? NaN) * 1000;
  };
  const [before, started] = [await busy(), performance.now()];
  const frames = await player.call(async (it) => {
    await it.play();
    let count = 0;
    for (; !it.ended; count++) await new Promise(requestAnimationFrame);
    return count;
  });
  const [total, elapsed] = [(await busy()) - before, performance.now() - started];
  console.log(
    `${(total / frames).toFixed(2)} ms for each of the display's frames, and ` +
      `${((total / elapsed) * FRAME_MS).toFixed(2)} ms for each of the video's.`,
  );
});
