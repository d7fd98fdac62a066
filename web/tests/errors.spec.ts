/** What goes wrong is said in the player, and raised as `player:error`. */

import { ffmpeg } from "./support/film.js";
import { POLICY, Site } from "./support/site.js";
import { expect, type Player, test } from "./support/test.js";

async function expectError(player: Player, kind: string, message: RegExp) {
  const { data } = await player.waitFor("player:error");
  expect(data).toEqual({ kind, message: expect.stringMatching(message), fatal: true });
  await expect(player.element.getByRole("alert")).toHaveText(message);
  await expect(player.play()).rejects.toThrow(message);
}

test("a missing file", async ({ player }) => {
  await player.visit("nothing.mp4");
  await expectError(player, "not_found", /nothing\.mp4: there is no such file/);
});

test("a project whose video is missing", async ({ player, site }) => {
  await site.write("scene.ron", `Project(version: 1, video: "gone.mp4")`);
  await player.visit("scene.ron");
  await expectError(player, "not_found", /gone\.mp4: there is no such file/);
});

test("a broken project", async ({ player, site }) => {
  await site.write("scene.ron", `Project(version: 1, video: "film.mp4",\nscenez: [])`);
  await player.visit("scene.ron");
  await expectError(player, "scene", /scene\.ron:2:.*scenez/s);
});

test("a codec that the browser lacks", async ({ player, site }) => {
  ffmpeg(["-i", site.path("film.mp4"), "-t", "1", "-c:v", "mpeg4", site.path("old.mp4")]);
  await player.visit("old.mp4");
  await expectError(player, "unsupported", /old\.mp4: this browser has no decoder for its video/);
});

test("a file that is not media", async ({ player, site }) => {
  await site.write("notes.mp4", "Buy milk.");
  await player.visit("notes.mp4");
  await expectError(player, "unsupported", /notes\.mp4: it is not a video/);
});

test("another origin is refused until it allows the page", async ({ player, site }) => {
  const other = await Site.start();
  try {
    site.headers = {};
    const source = `${other.url}assets/demo/demo.ron`;
    await player.visit(source);
    await expectError(player, "network", /Access-Control-Allow-Origin/);
    other.headers = { "Access-Control-Allow-Origin": "*" };
    await player.execute("Reload");
    await player.waitFor("player:ready");
    await expect(player.element.getByRole("alert")).toBeHidden();
  } finally {
    await other.close();
  }
});

test("a segment that is missing in the middle", async ({ player, site }) => {
  const options = "-c copy -hls_time 1 -hls_playlist_type vod".split(" ");
  ffmpeg(["-i", site.path("film.mp4"), ...options, site.path("film.m3u8")]);
  site.intercept = (path) => (/^film[5-7]\.ts$/.test(path) ? 404 : undefined);
  await player.open("film.m3u8");
  await player.showFrame(50);
  await player.play();
  await expectError(player, "network", /film\.m3u8: the stream cannot be played/);
});

test("a script that recurses without end is stopped, and the film plays on", async ({ player }) => {
  await player.openProject(`rules: [(at: 0.2, then: [Script("fn f(n) { f(n + 1) + 1 } f(0)")])]`);
  await player.play();
  await player.waitFor("project:error");
  await expect.poll(() => player.call((it) => it.frame)).toBeGreaterThan(10);
  expect(await player.heard("player:error")).toEqual([]);
});

test("without WebAssembly, the plain video plays", async ({ player, site }) => {
  site.headers = { "Content-Security-Policy": POLICY.replace("'wasm-unsafe-eval'", "") };
  await site.write("scene.ron", `// video: "old.mp4"\nProject(version: 1, video: "film.mp4")`);
  await player.visit("scene.ron", "controls");
  expect((await player.waitFor("player:error")).data).toMatchObject({ fatal: false });
  await expect(player.element.locator("video")).toBeVisible();
  await player.play();
  await expect.poll(() => player.call((it) => it.currentTime)).toBeGreaterThan(0);
  expect(await player.call((it) => it.duration)).toBeCloseTo(8, 1);
});
