/** A short lesson whose text is full of markup, and a learner who takes it. */

import type { Frame, Locator, Page } from "@playwright/test";

import type { KinomatPlayer, PlayerEvent } from "../../src/kinomat.js";
import { kinomat } from "./command.js";
import { ffmpeg } from "./film.js";
import type { Site } from "./site.js";

export const TITLE = `<b>"Plants" & 'light'</b> ]]> 植物 🌱 نبات`;
export const QUESTION = `{Which} <i>gas</i> & "why"?`;
export const TYPED = `<img src=x> "二酸化炭素" & ’🌱’`;

/** Writes `lesson.ron`. Its questions earn 1, 2 and 1 points, and 3 are a pass. */
export async function writeLesson(site: Site, fields = ""): Promise<string> {
  ffmpeg(["-i", site.path("film.mp4"), "-t", "1.2", "-c", "copy", site.path("clip 1.mp4")]);
  await site.write(
    "lesson.ron",
    `Project(version: 1, title: r#"${TITLE}"#, video: "clip 1.mp4", results: (pass: 0.75), ${fields}
      dialogs: [
        (id: "gas", content: Plugin("quiz", {
          "question": r#"${QUESTION}"#, "options": ["CO₂", "O₂"], "answer": "CO₂",
        })),
        (id: "needs", content: Plugin("quiz", {
          "question": "What else?", "options": ["Light", "Salt", "Water"],
          "answer": ["Light", "Water"], "points": 2,
        })),
        (id: "自由 text", content: Plugin("quiz", {"question": "Name it", "answer": "air"})),
      ],
      rules: [
        (at: "3f", then: [ShowDialog("gas")]),
        (at: "12f", then: [ShowDialog("needs")]),
        (at: "20f", then: [ShowDialog("自由 text")]),
      ])`,
  );
  return site.path("lesson.ron");
}

export async function publishLesson(site: Site, ...flags: string[]): Promise<void> {
  await kinomat("publish", await writeLesson(site), ...flags);
}

export class Learner {
  readonly player: Locator;
  readonly notice: Locator;

  constructor(private readonly frame: Frame | Page) {
    this.player = frame.locator("kinomat-player");
    this.notice = this.player.locator(".notice");
  }

  async click(...names: string[]): Promise<void> {
    for (const name of names) await this.player.getByRole("button", { name, exact: true }).click();
  }

  /** Answers the second question rightly and the third as given, and watches to the end. */
  async finish(typed = TYPED): Promise<void> {
    await this.click("Light", "Water", "Check", "Continue");
    await this.player.getByRole("textbox").fill(typed);
    await this.click("Check", "Continue");
    await this.waitFor("lesson:complete");
  }

  async waitFor(name: string): Promise<void> {
    const isHeard = (name: string) => window.heard.some((it) => it.event === name);
    await this.frame.waitForFunction(isHeard, name, { timeout: 120_000 });
  }

  async heard(name: string): Promise<PlayerEvent[]> {
    const json = await this.frame.evaluate(() => JSON.stringify(window.heard));
    return (JSON.parse(json) as PlayerEvent[]).filter((it) => it.event === name);
  }

  call<T>(use: (player: KinomatPlayer) => T): Promise<T> {
    return this.player.evaluate<T, undefined, KinomatPlayer>(use, undefined);
  }
}
