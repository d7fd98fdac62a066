/** Gives each test a site and a player, and fails it if its page throws or breaks the policy. */

import { copyFile } from "node:fs/promises";

import { test as base, expect, type Locator, type Page } from "@playwright/test";

import type { Action, KinomatPlayer, PlayerEvent, Value } from "../../src/kinomat.js";
import { Pixels } from "./film.js";
import { Site } from "./site.js";

export { expect };

declare global {
  interface Window {
    heard: PlayerEvent[];
  }
}

export class Player {
  /** The page's first player. */
  readonly element: Locator;

  constructor(
    private readonly page: Page,
    private readonly site: Site,
  ) {
    this.element = page.locator("kinomat-player").first();
  }

  /** Opens a page with one player, without waiting for it. */
  async visit(source: string, attributes = ""): Promise<void> {
    const element = `<kinomat-player src="${source}" ${attributes}></kinomat-player>`;
    await this.page.goto(await this.site.writePage(element));
  }

  async open(source: string, attributes = ""): Promise<void> {
    await this.visit(source, attributes);
    await this.ready();
  }

  /** Opens a project of the test film with these fields. */
  async openProject(fields: string, attributes = ""): Promise<void> {
    await this.site.write("scene.ron", `Project(version: 1, video: "film.mp4", ${fields})`);
    await this.open("scene.ron", attributes);
  }

  /** Fails at once if the player does. */
  async ready(): Promise<void> {
    await this.page.waitForFunction(() =>
      window.heard.some((it) => it.event === "player:ready" || it.data["fatal"] === true),
    );
    expect(await this.heard("player:error", "project:error")).toEqual([]);
  }

  call<T>(use: (player: KinomatPlayer) => T | Promise<T>): Promise<T> {
    return this.element.evaluate<T, undefined, KinomatPlayer>(use, undefined);
  }

  async execute(action: Action): Promise<void> {
    await this.element.evaluate((player: KinomatPlayer, json) => {
      player.execute(JSON.parse(json) as Action);
    }, JSON.stringify(action));
  }

  play(): Promise<void> {
    return this.call((it) => it.play());
  }

  async variable(id: string): Promise<Value | undefined> {
    const read = (player: KinomatPlayer, id: string): unknown => player.getVariable(id);
    return (await this.element.evaluate(read, id)) as Value | undefined;
  }

  async heard(...names: string[]): Promise<PlayerEvent[]> {
    const json = await this.page.evaluate(
      (names) => JSON.stringify(window.heard.filter((it) => names.includes(it.event))),
      names,
    );
    return JSON.parse(json) as PlayerEvent[];
  }

  /** Waits until an event has come `count` times, and returns the last of those. */
  async waitFor(name: string, count = 1): Promise<PlayerEvent> {
    const isHeard = ([name, count]: readonly [string, number]) =>
      window.heard.filter((it) => it.event === name).length >= count;
    await this.page.waitForFunction(isHeard, [name, count] as const, { timeout: 120_000 });
    const event = (await this.heard(name))[count - 1];
    if (!event) throw new Error(`${name} is no longer among the events`);
    return event;
  }

  /** Also waits for that frame's picture, which comes later if the browser had skipped it. */
  async pausedOn(frame: number): Promise<void> {
    const read = (player: KinomatPlayer) => {
      const shown = window.heard.findLast((it) => it.event === "playback:frame");
      return [player.paused, player.frame, shown?.frame];
    };
    await expect.poll(() => this.call(read)).toEqual([true, frame, frame]);
  }

  /** Seeks, and waits until the frame is on screen. */
  async showFrame(frame: number): Promise<void> {
    const count = (await this.heard("playback:seeked")).length;
    await this.execute({ Seek: `${frame}f` });
    await this.waitFor("playback:seeked", count + 1);
  }

  button(name: string | RegExp): Locator {
    return this.element.getByRole("button", { name, exact: true });
  }

  /** Clicks on the buttons with these names, each once it is there. */
  async click(...names: (string | RegExp)[]): Promise<void> {
    for (const name of names) await this.button(name).click();
  }

  async pixels(): Promise<Pixels> {
    const [pixels] = Pixels.of(await this.page.screenshot());
    if (!pixels) throw new Error("the screenshot is empty");
    return pixels;
  }

  /** Waits until the pixels on screen are those of a frame of the test film. */
  async shows(frame: number): Promise<void> {
    await expect.poll(async () => (await this.pixels()).frame()).toBe(frame);
  }
}

export const test = base.extend<{ site: Site; player: Player }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright finds a fixture's needs in the pattern.
  site: async ({}, use) => {
    const site = await Site.start();
    await copyFile(process.env["KINOMAT_TEST_FILM"] ?? "", site.path("film.mp4"));
    await use(site);
    await site.close();
  },
  context: async ({ context }, use) => {
    const errors: string[] = [];
    context.on("weberror", (it) => errors.push(it.error().stack ?? it.error().message));
    await context.addInitScript(() => {
      window.heard = [];
      addEventListener("kinomat", ({ detail }) => window.heard.push(detail));
      addEventListener("securitypolicyviolation", ({ violatedDirective, blockedURI }) => {
        if (blockedURI !== "wasm-eval") throw new Error(`${violatedDirective}: ${blockedURI}`);
      });
    });
    await use(context);
    expect(errors).toEqual([]);
  },
  player: async ({ page, site }, use) => {
    await use(new Player(page, site));
  },
});
