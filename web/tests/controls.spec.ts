/** The controls, the keyboard, touch and screen readers. */

import type { Page } from "@playwright/test";
import axe from "axe-core";

import { expect, test } from "./support/test.js";

const DEMO = "assets/demo/demo.ron";

async function violations(page: Page): Promise<string[]> {
  await page.evaluate(axe.source);
  return page.evaluate(async () => {
    const { violations } = await (window as unknown as { axe: typeof axe }).axe.run("main");
    return violations.flatMap(({ id, nodes }) =>
      nodes.map((it) => `${id}: ${it.html} ${it.failureSummary ?? ""}`),
    );
  });
}

test("a notice is announced, and can be closed by the keyboard", async ({ player, page }) => {
  await player.open("film.mp4", "controls scorm");
  await expect(page.locator(".notice").and(page.getByRole("status"))).toContainText("not recorded");
  expect(await violations(page)).toEqual([]);
  await player.button("Close the notice").press("Enter");
  await expect(page.locator(".notice")).toBeEmpty();
  await expect(page.locator(".stage")).toBeFocused();
});

test("the menus choose a scene, subtitles and a speed", async ({ player, page }) => {
  await player.open(DEMO, "controls");
  await player.click("Scenes");
  const places = ["The night market", "Count the koi", "Which way?", "The river", "The sky"];
  await expect(page.getByRole("menuitem")).toHaveText(places);
  await page.getByRole("menuitem", { name: "Count the koi" }).click();
  await player.pausedOn(350);

  await player.showFrame(25);
  await expect(page.getByText("Pip is late")).toBeVisible();
  await player.click("Subtitles");
  await page.getByRole("menuitemradio", { name: "日本語" }).click();
  await expect(page.locator(".text")).toHaveText(/\p{Script=Katakana}/u);

  await player.button(/^Speed/).press("Enter");
  await page.getByRole("menuitemradio", { name: "1.5×" }).press("Enter");
  await expect(player.button("Speed 1.5×")).toBeVisible();
  expect(await player.call((it) => it.playbackRate)).toBe(1.5);
});

test("the bar seeks, mutes and enters fullscreen", async ({ player, page }) => {
  await player.open("film.mp4", "controls");
  await page.locator("media-time-range").click();
  const { data } = await player.waitFor("playback:seeked");
  expect(data).toEqual({ from: 0, to: expect.closeTo(4, 0), origin: "viewer" });
  await player.click("mute");
  await expect(player.button("unmute")).toBeVisible();
  await player.click("enter fullscreen mode");
  expect((await player.waitFor("player:fullscreen")).data).toEqual({ on: true });
  await player.element.getByRole("group").press("f");
  await expect.poll(() => page.evaluate(() => document.fullscreenElement === null)).toBe(true);
});

test("restrictions bind the viewer, and not the page", async ({ player, page }) => {
  await player.openProject(`restrictions: (blocked: ["Seek", "SetRate"])`, "controls");
  await expect(page.getByRole("slider", { name: "seek" })).toBeDisabled();
  await expect(player.button(/^Speed/)).toBeHidden();
  await player.element.getByRole("group").press("ArrowRight");
  expect((await player.waitFor("playback:restricted")).data).toMatchObject({ by: "author" });
  await player.call((it) => (it.currentTime = 2));
  await player.shows(50);
});

test("a click on a plain video plays and pauses it", async ({ player }) => {
  await player.open("film.mp4", "loop");
  for (const isPaused of [false, true]) {
    await player.element.click();
    expect(await player.call((it) => it.paused)).toBe(isPaused);
  }
});

test("the keyboard alone buys a kite and leaves the player", async ({ player, page }) => {
  await player.open(DEMO);
  await player.showFrame(150);
  const tabTo = async (name: string) => {
    for (let count = 0; count < 12; count++) {
      await page.keyboard.press("Tab");
      if (await player.button(name).evaluate((it) => it.matches(":focus"))) return;
    }
    throw new Error(`Tab never came to ${name}`);
  };
  await tabTo("Night kite");
  await expect(page.getByText("€18", { exact: true })).toBeVisible();
  await page.keyboard.press("Enter");
  await tabTo("Add to basket");
  await page.keyboard.press("Space");
  await expect(player.button("Basket · 1")).toBeVisible();
  await page.keyboard.press("k");
  expect(await player.call((it) => it.paused)).toBe(true);
});

test("a text field is edited in the middle, and takes the shortcuts' keys", async ({
  player,
  page,
}) => {
  await player.openProject(`variables: {"name": "Ma", "age": 0},
    layers: [(id: "a", overlays: [(id: "a", content: Panel((), [
      Input("name", (label: "Name")), Input("age", (label: "Age")),
    ]))])]`);
  await page.getByRole("textbox", { name: "Name" }).click();
  for (const key of ["End", "ArrowLeft", "r", "k", "Space", "Tab"]) await page.keyboard.press(key);
  await page.keyboard.type("2.50");
  await expect(page.getByRole("textbox", { name: "Age" })).toHaveValue("2.50");
  expect([await player.variable("name"), await player.variable("age")]).toEqual(["Mrk a", 2.5]);
  expect(await player.heard("playback:play")).toEqual([]);
});

test("axe finds no violation", async ({ player, page }) => {
  await player.open(DEMO, "controls");
  expect(await violations(page)).toEqual([]);
  await player.showFrame(150);
  await player.execute({ ShowDisplay: ["kite", "Click"] });
  await expect(player.button("Add to basket")).toBeVisible();
  expect(await violations(page)).toEqual([]);
  await player.execute('Prompt("Your name?")');
  await expect(page.getByRole("dialog", { name: /Your name/ })).toBeVisible();
  await player.click("Subtitles");
  await expect(page.getByRole("menu", { name: "Subtitles" })).toHaveCSS("opacity", "1");
  expect(await violations(page)).toEqual([]);
  await player.visit("nothing.mp4", "controls");
  await expect(page.getByRole("alert")).toBeVisible();
  expect(await violations(page)).toEqual([]);
});

test.describe("on a phone", () => {
  test.use({ viewport: { width: 360, height: 640 }, hasTouch: true, isMobile: true });

  test("all fits, and taps choose a branch", async ({ player, page }) => {
    await player.open(DEMO, "controls");
    await player.showFrame(438);
    const option = player.button(/Up in the balloon/);
    await expect(option).toBeVisible();
    for (const button of await page.getByRole("button").all()) {
      const box = await button.boundingBox();
      expect(box && box.x >= 0 && box.x + box.width <= 360).toBe(true);
    }
    expect((await option.boundingBox())?.height).toBeGreaterThanOrEqual(24);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await option.tap();
    expect((await player.waitFor("choice:made")).data).toMatchObject({ id: "balloon" });
  });
});
