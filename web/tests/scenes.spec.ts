/** The demo and the three scenes go as they do in `kinomat run`, with clicks on real elements. */

import { cp, mkdir, readFile } from "node:fs/promises";
import { dirname, join } from "node:path";

import type { PlayerEvent } from "../src/kinomat.js";
import { kinomat, run } from "./support/command.js";
import { REPOSITORY, type Site } from "./support/site.js";
import { expect, type Player, test } from "./support/test.js";

const COURSE = ["scene:enter", "variable:changed", "choice:made", "question:answered"];

function courseOf(events: PlayerEvent[]): unknown[] {
  return events.filter((it) => COURSE.includes(it.event)).map((it) => [it.event, it.data]);
}

/**
 * Opens a bundled scene with cues that pause on some frames. A test clicks while it is paused, so
 * that it clicks on the same frame however busy the machine is.
 */
async function openWithPauses(player: Player, site: Site, name: string, frames: number[]) {
  const cues = frames.map((frame) => `(at: "${frame}f", then: [Pause]),`).join("");
  const text = await readFile(join(REPOSITORY, `${name}.ron`), "utf8");
  const copy = name.replace("assets/", "copy/");
  await mkdir(site.path(dirname(copy)), { recursive: true });
  await cp(join(REPOSITORY, dirname(name)), site.path(dirname(copy)), { recursive: true });
  await site.write(`${copy}.ron`, text.replace(/^ {4}rules: \[/m, `$&${cues}`));
  await player.open(`${copy}.ron`, "controls");
}

async function expectCourseOfRun(player: Player, name: string) {
  const file = join(REPOSITORY, name);
  const expected = courseOf(await run(`${file}.ron`, "--input", `${file}.steps.ron`));
  expect(expected.length).toBeGreaterThan(3);
  await expect.poll(async () => courseOf(await player.heard(...COURSE))).toEqual(expected);
  expect(await player.heard("player:error", "project:error", "plugin:error")).toEqual([]);
}

// Without transitions, no button is on the move when it is clicked.
test.use({ viewport: { width: 960, height: 600 }, contextOptions: { reducedMotion: "reduce" } });

test("the demo", async ({ player, site }) => {
  await openWithPauses(player, site, "assets/demo/demo", [150, 264, 438]);
  await player.execute({ SetRate: 2 });
  await player.click("Start");
  await player.pausedOn(150);
  await player.click("Night kite", "Add to basket");
  await player.pausedOn(264);
  await player.click("Quiz me on the koi", "play", /Three/, "Continue");
  await player.pausedOn(438);
  await player.click(/Up in the balloon/);
  await player.waitFor("playback:ended");
  await expectCourseOfRun(player, "assets/demo/demo");
});

test("the shop", async ({ player, site }) => {
  await openWithPauses(player, site, "scenes/shop", [150, 153, 252, 255]);
  await player.execute({ SetRate: 2 });
  await player.click("Start");
  for (const [frame, name] of [
    [150, /lantern/i],
    [153, /kite/i],
    [252, /teapot/i],
  ] as const) {
    await player.pausedOn(frame);
    await player.click(name, /^Add/);
  }
  await player.pausedOn(255);
  await player.click(/· 3/, /^Remove.*kite/i, /^Check/, "Order");
  await expectCourseOfRun(player, "scenes/shop");
});

test("the lesson", async ({ player, site, page }) => {
  await openWithPauses(player, site, "scenes/lesson", []);
  await player.execute({ SetRate: 2 });
  await player.click("Start");
  await expect(page.getByRole("textbox")).toBeFocused();
  await page.keyboard.type("Mia");
  await page.keyboard.press("Enter");
  await player.click(/Kites/, /again/i, /Lanterns/, "Continue");
  await player.click(/A kite/, /A drum/, "Check", "Continue");
  await player.click(/False/, "Continue");
  await player.waitFor("dialog:show", 5);
  await player.click(/True/, "Continue");
  await page.getByRole("textbox", { name: "What kind of animal is Pip?" }).fill("A Fox");
  await page.keyboard.press("Enter");
  await player.click("Continue", "Just right");
  await expect(page.getByText("Mia got 3 of 4", { exact: true })).toBeVisible();
  await expectCourseOfRun(player, "scenes/lesson");
});

test("the game", async ({ player, site }) => {
  await openWithPauses(player, site, "scenes/game", [288, 329, 368]);
  const round = async (catches: (string | undefined)[]) => {
    for (const [index, frame] of [288, 329, 368].entries()) {
      await player.pausedOn(frame);
      if (catches[index]) await player.click(catches[index]);
      await player.play();
    }
  };
  await player.click("Start", "Play");
  await round(["First koi"]);
  await player.click("Play again");
  await round(["First koi", "Second koi", "Third koi"]);
  await expectCourseOfRun(player, "scenes/game");
});

test("a pack plays to its end with every event on the frame of `kinomat run`", async ({
  player,
  site,
}) => {
  await kinomat("pack", join(REPOSITORY, "assets/demo/demo.ron"), "-o", site.path("pack.mp4"));
  await player.open("pack.mp4");
  // The browser skips frames at this speed, and the engine must not.
  await player.execute({ SetRate: 4 });
  await player.play();
  await player.waitFor("playback:ended");

  const names = [...COURSE, "object:enter", "object:exit", "overlay:show", "playback:ended"];
  const summary = (it: PlayerEvent) => [it.event, it.frame, it.time, it.data["id"]];
  const expected = (await run(site.path("pack.mp4"))).filter((it) => names.includes(it.event));
  const untilEnd = expected.slice(0, expected.findIndex((it) => it.event === "playback:ended") + 1);
  expect((await player.heard(...names)).map(summary)).toEqual(untilEnd.map(summary));

  const fetched = site.requests.filter((it) => it.path === "pack.mp4" && it.isFetch);
  const { length } = await readFile(site.path("pack.mp4"));
  expect(fetched.reduce((sum, it) => sum + it.bytes, 0)).toBeLessThan(length / 8);
});
