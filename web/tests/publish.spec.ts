/** What `kinomat publish` writes plays from a subfolder of a static server. */

import { kinomat } from "./support/command.js";
import { ffmpeg } from "./support/film.js";
import { expect, test } from "./support/test.js";

test("a published film plays, with its converted video and its subtitles", async ({
  page,
  player,
  site,
}) => {
  ffmpeg(["-i", site.path("film.mp4"), "-t", "1", "-c:v", "ffv1", site.path("Take 1.mkv")]);
  await site.write("Take 1.en.srt", "1\n00:00:00,400 --> 00:00:00,800\nHello there\n");
  await site.write(
    "scene.ron",
    `Project(version: 1, title: "A <film>", video: "take 1.mkv", variables: {"clicks": 0},
      layers: [(id: "ui", overlays: [
        (id: "count", place: Anchor(Center), content: Button("Count")),
      ])], rules: [(on: "overlay:click", then: [Add("clicks", 1)])])`,
  );
  await kinomat("publish", site.path("scene.ron"), "-o", site.path("out/here"));

  await page.goto(`${site.url}out/here/index.html`);
  await player.ready();
  await expect(page).toHaveTitle("A <film>");
  await player.showFrame(15);
  await expect(player.element.getByText("Hello there").first()).toBeVisible();
  await player.click("Count");
  await expect.poll(() => player.variable("clicks")).toBe(1);
});
