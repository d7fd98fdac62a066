/** The browser paints what the desktop paints. */

import { copyFile, readFile } from "node:fs/promises";
import { join } from "node:path";

import { kinomat } from "./support/command.js";
import { ffmpeg, HEIGHT, Pixels, WIDTH } from "./support/film.js";
import { REPOSITORY } from "./support/site.js";
import { expect, test } from "./support/test.js";

const BLOCK = 20;

/** The corners of the blocks of pixels whose mean colours differ by more than `tolerance`. */
function differences(a: Pixels, b: Pixels, tolerance: number): string[] {
  const found = [];
  for (let top = 0; top < HEIGHT; top += BLOCK) {
    for (let left = 0; left < WIDTH; left += BLOCK) {
      const gaps = ([0, 1, 2] as const).map((channel) => {
        let sum = 0;
        for (let index = 0; index < BLOCK * BLOCK; index++) {
          const [x, y] = [left + (index % BLOCK), top + Math.floor(index / BLOCK)];
          sum += a.at(x, y)[channel] - b.at(x, y)[channel];
        }
        return Math.abs(sum) / BLOCK ** 2;
      });
      const gap = Math.round(Math.max(...gaps));
      if (gap > tolerance) found.push(`${left},${top} by ${gap}`);
    }
  }
  return found;
}

function layerOf(...overlays: string[]): string {
  const named = overlays.map((it, index) => `(id: "o${index}", ${it})`);
  return `layers: [(id: "layer", overlays: [${named.join()}])]`;
}

const SCENES = {
  widgets: `variables: {"name": "Mia"}, fonts: {"own": "own.ttf"}, ${layerOf(
    `place: Anchor(Left), content: Panel((width: 260), [
      Text("A heading", (size: 24, bold: true)),
      Text("Words that are too many for one line, and so must wrap", (color: "gold")),
      Row([Button("Yes"), Button("No", (fill: "teal", border: 3, grow: true))]),
      Input("name"), Progress("0.6"),
    ])`,
    `place: Rect(340, 60, 120, 120), content: Image("colors.png", (radius: 30))`,
    `place: Rect(480, 60, 120, 120), content: Image("kite.svg")`,
    `place: Rect(340, 220, 280, 60), content: Text("Own font", (font: "own", size: 44))`,
  )}`,
  pins: `objects: [
      (id: "quad", track: [(at: 0, quad: [(60, 60), (260, 100), (240, 260), (40, 330)])]),
      (id: "mesh", track: [(at: 0, mesh: [
        (340, 60, 0, 0), (600, 80, 1, 0), (580, 320, 1, 1), (360, 300, 0, 1), (520, 150, 0.5, 0.5),
      ])]),
    ], ${layerOf(
      `place: Pin("quad"), content: Image("colors.png")`,
      `place: Pin("mesh"), content: Image("colors.png")`,
    )}`,
  "blend modes": `layers: [${["Normal", "Add", "Multiply", "Screen"]
    .map(
      (blend, index) => `(id: "${blend}", blend: ${blend}, overlays: [(id: "${blend}",
        place: Rect(${20 + index * 160}, 100, 120, 200), content: Panel((fill: "#ff0000")),
      )])`,
    )
    .join()}]`,
  "tracking and subtitles": `subtitles: [(file: "words.vtt")],
    objects: [(id: "a", label: "Thing", track: [(at: 0, polygon: [(200, 80), (400, 120), (300, 220)])])],
    rules: [(on: "player:ready", then: [ShowTracking("a", (label: true, color: "red"))])]`,
  "a dialog": `rules: [(on: "player:ready", then: [Confirm("Go on?", (title: "A question"))])]`,
};

// In a smaller player the engine enlarges a dialog, which `kinomat render` does not.
const SCALE = 2;

for (const [name, fields] of Object.entries(SCENES)) {
  test(`${name}: as on the desktop`, async ({ player, site, page }) => {
    ffmpeg(["-f", "lavfi", "-i", "testsrc=s=256x256", "-frames:v", "1", site.path("colors.png")]);
    await copyFile(join(REPOSITORY, "assets/demo/kite.svg"), site.path("kite.svg"));
    await copyFile(join(REPOSITORY, "assets/fonts/Manrope-ExtraBold.ttf"), site.path("own.ttf"));
    await site.write(
      "words.vtt",
      "WEBVTT\n\n00:00.000 --> 00:05.000\nPlain, <b>bold</b>, <i>slanted</i>\nand <u>more</u>\n",
    );
    await page.setViewportSize({ width: WIDTH * SCALE, height: HEIGHT * SCALE });
    await player.openProject(fields);
    await kinomat("render", site.path("scene.ron"), "-o", site.path("desktop.png"), "--at", "0");
    const [desktop] = Pixels.of(await readFile(site.path("desktop.png")));

    const compare = async () => {
      const options = `-i - -vf scale=${WIDTH}:${HEIGHT} -f image2pipe -c:v png -`.split(" ");
      const [browser] = Pixels.of(ffmpeg(options, await page.screenshot()));
      return desktop && browser && differences(desktop, browser, 32);
    };
    await expect.poll(compare).toEqual([]);
  });
}

test("an inset video keeps pace with the main one", async ({ player }) => {
  await player.openProject(`rules: [(at: "40f", then: [Pause])],
    ${layerOf(`place: Rect(320, 180, 320, 180), content: Video("film.mp4")`)}`);
  await player.play();
  await player.pausedOn(40);
  await expect.poll(async () => (await player.pixels()).frame(320, 180, 0.5)).toBe(40);
});

test("a fade shows the last picture over the next scene, and ends", async ({ player }) => {
  await player.openProject(`scenes: [
    (id: "a", start: 0, end: 0.2, then: GoTo("b")),
    (id: "b", start: 4, end: 4.4, then: Hold, transition: Fade(10)),
  ]`);
  const fading = player.element.locator(".picture canvas");
  await player.play();
  await expect(fading).toBeVisible();
  await expect(fading).toHaveCount(0);
  await player.shows(109);
});

test("text in any script wraps within its box", async ({ player, page }) => {
  const texts = [
    "これは折り返す必要のある長い日本語の文です。",
    "هذه جملة عربية طويلة يجب أن تلتف هنا",
    "Unbreakable".repeat(4),
  ];
  const widgets = texts.map((it) => `Text("${it}", (size: 20))`);
  await player.openProject(
    layerOf(`content: Panel((width: 200, padding: 0), [${widgets.join()}])`),
  );
  await expect(page.locator(".text")).toHaveCount(texts.length);
  for (const [index, text] of (await page.locator(".text").all()).entries()) {
    const shown = await text.evaluate((element) => {
      const range = new Range();
      range.selectNodeContents(element);
      return { lines: element.textContent.split("\n"), width: range.getBoundingClientRect().width };
    });
    expect(shown.lines.length).toBeGreaterThan(1);
    expect(shown.width).toBeLessThan(202);
    expect(shown.lines.join("").replaceAll(" ", "")).toBe(texts[index]?.replaceAll(" ", ""));
  }
});

test("a sound effect plays at the player's volume", async ({ player, site, page }) => {
  ffmpeg(["-f", "lavfi", "-i", "sine=d=1", site.path("beep.wav")]);
  // Puts a meter between the player and the speakers.
  await page.addInitScript(() => {
    window.AudioContext = class extends AudioContext {
      readonly #meter = this.createAnalyser();
      override get destination(): AudioDestinationNode {
        const peak = () => {
          const samples = new Float32Array(this.#meter.fftSize);
          this.#meter.getFloatTimeDomainData(samples);
          return Math.max(...samples);
        };
        Object.assign(window, { peak });
        return this.#meter as AudioNode as AudioDestinationNode;
      }
    };
  });
  const peak = () => page.evaluate(() => (window as { peak?: () => number }).peak?.() ?? -1);
  await player.openProject(`${layerOf(`content: Button("Beep")`)},
    rules: [(on: "overlay:click", then: [PlaySound("beep.wav", (repeat: true))])]`);
  await player.click("Beep");
  await expect.poll(peak).toBeCloseTo(0.125, 2);
  await player.execute({ SetVolume: 0.4 });
  await expect.poll(peak).toBeCloseTo(0.05, 2);
  await player.execute("StopSounds");
  await expect.poll(peak).toBe(0);
});
