/** What is on screen is the frame that the engine speaks of, going by the pixels. */

import { readFile, rename, stat } from "node:fs/promises";

import { INSECURE_HOST } from "./support/browser.js";
import { kinomat } from "./support/command.js";
import { BOX_ROW, ffmpeg, followSquare, FRAMES, squareLeft } from "./support/film.js";
import { expect, type Player, test } from "./support/test.js";

/** Seeks to some frames, and plays from the last of them to the end. */
async function expectExactFrames(player: Player) {
  for (const frame of [77, 1, 180]) {
    await player.showFrame(frame);
    expect((await player.pixels()).frame()).toBe(frame);
  }
  await player.play();
  await player.waitFor("playback:ended");
  await player.shows(FRAMES - 1);
}

test("an overlay is on its object after every seek and step", async ({ player }) => {
  await player.openProject(followSquare());
  for (const frame of [30, 24, 25, 199, 0, 101]) {
    await player.showFrame(frame);
    const pixels = await player.pixels();
    expect([pixels.frame(), pixels.firstRed(BOX_ROW)]).toEqual([frame, squareLeft(frame)]);
  }
  await player.execute("StepForward");
  await player.shows(102);
  await player.execute("StepBack");
  await player.shows(101);
});

for (const rate of [1, 4]) {
  test(`a cue pauses on exactly its frame at speed ${rate}`, async ({ player }) => {
    const frames = [7, 8, 9, 30, 53];
    const cues = frames.map((frame) => `(at: "${frame}f", then: [Pause])`);
    await player.openProject(`${followSquare()}, rules: [${cues.join()}]`);
    await player.execute({ SetRate: rate });
    for (const frame of frames) {
      await player.play();
      await player.pausedOn(frame);
      await player.shows(frame);
      expect((await player.pixels()).firstRed(BOX_ROW)).toBe(squareLeft(frame));
    }
  });
}

test("a cut shows no frame of the branch that is left out", async ({ player }) => {
  await player.openProject(`scenes: [
    (id: "a", start: 0, end: 1, then: GoTo("c")),
    (id: "b", start: 1, end: 5),
    (id: "c", start: 5, end: 6, then: End),
  ]`);
  await player.play();
  await player.waitFor("playback:ended");
  await player.shows(149);
  const shown = (await player.heard("playback:frame")).map((it) => it.frame);
  expect(shown.filter((frame) => (frame > 24 && frame < 125) || frame > 149)).toEqual([]);
  expect((await player.heard("scene:enter")).map((it) => it.frame)).toEqual([0, 125]);
});

test("a pack plays its second video", async ({ player, site }) => {
  ffmpeg(["-ss", "4", "-i", site.path("film.mp4"), "-t", "1", site.path("branch.mp4")]);
  await site.write(
    "scene.ron",
    `Project(version: 1, video: "film.mp4", scenes: [
      (id: "a", start: 0, end: 0.4, then: GoTo("b")), (id: "b", video: "branch.mp4", then: End),
    ])`,
  );
  await kinomat("pack", site.path("scene.ron"), "-o", site.path("pack.mp4"));
  await player.open("pack.mp4");
  await player.play();
  await player.waitFor("playback:ended");
  await player.shows(124);
});

test("a pack's large second video is exact, and only what is watched of it is fetched", async ({
  player,
  site,
}) => {
  // It is the film twelve times over, with noise below the frame numbers.
  const noise = "-f lavfi -i color=gray:s=96x96,noise=alls=60:allf=t".split(" ");
  const options =
    "-filter_complex overlay=0:256:shortest=1 -preset ultrafast -bf 2 -g 25 -c:a copy";
  ffmpeg(["-i", site.path("film.mp4"), ...noise, ...options.split(" "), site.path("noisy.mp4")]);
  ffmpeg([
    "-stream_loop",
    "11",
    "-i",
    site.path("noisy.mp4"),
    "-c",
    "copy",
    site.path("branch.mp4"),
  ]);
  await site.write(
    "scene.ron",
    `Project(version: 1, video: "film.mp4", scenes: [
      (id: "a", start: 0, end: 0.4, then: GoTo("b")), (id: "b", video: "branch.mp4", then: End),
    ], rules: [(on: "scene:enter", target: "b", then: [Pause])])`,
  );
  await kinomat("pack", site.path("scene.ron"), "-o", site.path("pack.mp4"));
  await player.open("pack.mp4");
  await player.play();
  await player.waitFor("scene:enter", 2);
  await player.pausedOn(0);
  for (const frame of [1077, 1, 11 * FRAMES + 180]) {
    await player.showFrame(frame);
    expect((await player.pixels()).frame()).toBe(frame % FRAMES);
  }
  await player.play();
  await player.waitFor("playback:ended");
  await player.shows(FRAMES - 1);

  const fetched = site.requests.filter((it) => it.path === "pack.mp4" && it.isFetch);
  const { size } = await stat(site.path("branch.mp4"));
  expect(fetched.reduce((sum, it) => sum + it.bytes, 0)).toBeLessThan(size / 2);
});

test("a live stream starts near its edge, follows its playlist and ends", async ({
  player,
  site,
}) => {
  ffmpeg([
    "-i",
    site.path("film.mp4"),
    ..."-c copy -hls_time 1".split(" "),
    site.path("film.m3u8"),
  ]);
  const publish = async (first: number, last: number, end = "") => {
    const numbers = Array.from({ length: last + 1 - first }, (_, index) => first + index);
    const segments = numbers.map((it) => `#EXTINF:1,\nfilm${it}.ts\n`).join("");
    const head = `#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXT-X-MEDIA-SEQUENCE:${first}\n`;
    await site.write("next.m3u8", head + segments + end);
    await rename(site.path("next.m3u8"), site.path("live.m3u8"));
  };
  const isNear = async (frame: number) => Math.abs((await player.pixels()).frame() - frame) <= 2;
  await publish(1, 5);
  await player.open("live.m3u8");
  expect((await player.waitFor("source:metadata")).data["live"]).toBe(true);
  expect(await isNear(75)).toBe(true);

  await publish(2, 6);
  await expect.poll(() => player.call((it) => Math.round(it.duration))).toBe(6);
  await player.execute("GoLive");
  await expect.poll(() => isNear(100)).toBe(true);
  await player.play();
  await publish(2, 7, "#EXT-X-ENDLIST\n");
  await player.waitFor("playback:ended");
  expect(await isNear(FRAMES - 1)).toBe(true);
});

test("a looping video starts again", async ({ player }) => {
  await player.open("film.mp4", "loop");
  await player.showFrame(190);
  await player.play();
  expect((await player.waitFor("playback:loop")).frame).toBe(0);
  expect(await player.heard("playback:ended")).toEqual([]);
});

for (const [name, options] of Object.entries({
  "late-index.mp4": "-c copy",
  "fragments.mp4": "-c copy -movflags frag_keyframe+empty_moov+delay_moov",
  "silent.mp4": "-c copy -an",
  "vp9.webm": "-c:v libvpx-vp9 -deadline realtime -cpu-used 8 -g 25 -c:a libopus",
  "uneven.mp4": "-vf setpts=(N+floor(N/3))/25/TB -fps_mode vfr -preset ultrafast -an",
})) {
  test(`${name} is exact to the frame`, async ({ player, site }) => {
    ffmpeg(["-i", site.path("film.mp4"), ...options.split(" "), site.path(name)]);
    await player.open(name);
    await expectExactFrames(player);
  });
}

for (const type of ["mpegts", "fmp4"]) {
  test(`HLS in ${type} plays, and only it loads hls.js`, async ({ player, site }) => {
    const hasLibrary = () => site.requests.some((it) => it.path.startsWith("player/hls"));
    await player.open("film.mp4");
    expect(hasLibrary()).toBe(false);
    const options = `-c copy -hls_time 2 -hls_playlist_type vod -hls_segment_type ${type}`.split(
      " ",
    );
    ffmpeg(["-i", site.path("film.mp4"), ...options, site.path("film.m3u8")]);
    await player.open("film.m3u8");
    expect(hasLibrary()).toBe(true);
    await expectExactFrames(player);
  });
}

test("a file with only sound plays, and its cues fire", async ({ player, site }) => {
  ffmpeg(["-i", site.path("film.mp4"), "-vn", "-t", "2", site.path("sound.mp3")]);
  await site.write(
    "a.ron",
    `(version: 1, video: "sound.mp3", rules: [(at: 1, then: [Emit("a")])])`,
  );
  await player.open("a.ron");
  await player.play();
  await player.waitFor("playback:ended");
  expect((await player.heard("custom:a")).map((it) => it.time)).toEqual([1]);
});

test("a pack plays from a server without ranges, on plain http", async ({ player, site, page }) => {
  await site.write("scene.ron", `Project(version: 1, video: "film.mp4", ${followSquare()})`);
  await kinomat("pack", site.path("scene.ron"), "-o", site.path("pack.mp4"));
  site.hasRanges = false;
  const url = await site.writePage(`<kinomat-player src="pack.mp4"></kinomat-player>`);
  await page.goto(url.replace("127.0.0.1", INSECURE_HOST));
  await player.ready();
  expect(await page.evaluate(() => isSecureContext)).toBe(false);
  await expectExactFrames(player);
  expect((await player.pixels()).firstRed(BOX_ROW)).toBe(squareLeft(FRAMES - 1));
});

test("playback waits for a segment that is late, and goes on", async ({ player, site }) => {
  const options = "-c copy -hls_time 1 -hls_playlist_type vod".split(" ");
  ffmpeg(["-i", site.path("film.mp4"), ...options, site.path("film.m3u8")]);
  expect(await readFile(site.path("film.m3u8"), "utf8")).toContain("film6.ts");
  let release: (status: undefined) => void = () => undefined;
  const released = new Promise<undefined>((resolve) => (release = resolve));
  site.intercept = (path) => (path === "film6.ts" ? released : undefined);
  await player.open("film.m3u8");
  await player.showFrame(110);
  await player.play();
  await expect.poll(() => player.call((it) => it.readyState === 2 && it.frame > 120)).toBe(true);
  release(undefined);
  await player.waitFor("playback:ended");
  await player.shows(FRAMES - 1);
});
