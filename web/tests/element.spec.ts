/** The element as a page's own script uses it. */

import { readFile } from "node:fs/promises";

import type { KinomatPlayer } from "../src/kinomat.js";
import { run } from "./support/command.js";
import { ffmpeg, followSquare, squareLeft } from "./support/film.js";
import { expect, test } from "./support/test.js";

const COUNTER = `variables: {"count": 0}, scenes: [(id: "a", start: 0, end: 4), (id: "b", start: 4)]`;

test("it has the properties and the events of a video", async ({ player, page, site }) => {
  await page.goto(await site.writePage(""));
  const seen = await page.evaluate(async () => {
    const video = document.createElement("kinomat-player");
    const events = new Set<string>();
    const names = "loadedmetadata canplay play playing seeked ratechange timeupdate pause ended";
    for (const name of names.split(" ")) video.addEventListener(name, () => events.add(name));
    const next = (name: string) =>
      new Promise((resolve) => {
        video.addEventListener(name, resolve);
      });
    Object.assign(video, { src: "film.mp4", volume: 0.5, muted: true, currentTime: 7 });
    const before = [video.paused, String(video.duration), video.currentTime];
    document.body.append(video);
    await next("seeked");
    const ready = [video.duration, video.currentTime, video.frame, video.volume, video.muted];
    video.playbackRate = 2;
    const ended = next("ended");
    const started = video.play();
    const isPaused = video.paused;
    await Promise.all([started, ended]);
    const after = [video.paused, video.ended, video.currentTime, video.playbackRate];
    return {
      before,
      ready,
      isPaused,
      after,
      missing: names.split(" ").filter((it) => !events.has(it)),
    };
  });
  expect(seen).toEqual({
    before: [true, "NaN", 7],
    ready: [8, 7, 175, 0.5, true],
    isPaused: false,
    after: [true, true, 8, 2],
    missing: [],
  });
  expect(await player.heard("action:error")).toEqual([]);
});

test("a host reads and changes the project", async ({ player }) => {
  await player.openProject(`${COUNTER}, ${followSquare()}`);
  const count = await player.call((it) => {
    it.setVariable("count", 2);
    it.execute('Add("count", 3)');
    it.execute({ Add: ["count", 10] });
    return [it.getVariable("count") as number, typeof it.getVariable("nothing")];
  });
  expect(count).toEqual([15, "undefined"]);
  await player.showFrame(10);
  expect(await player.call((it): unknown => it.visibleObjects())).toMatchObject([
    { id: "square", rect: [squareLeft(10), 140, 40, 40] },
  ]);
  await expect(player.execute("Plya")).rejects.toThrow(/did you mean `Play`/i);
  await player.execute({ GoTo: "nowhere" });
  expect((await player.waitFor("action:error")).data["message"]).toContain("nowhere");
});

test("a save made in either player goes on in the other", async ({ player, site }) => {
  await player.openProject(COUNTER);
  await player.execute({ Set: ["count", 7] });
  await player.showFrame(120);
  await site.write("save.json", (await player.call((it) => it.save())) ?? "");
  await site.write(
    "steps.ron",
    `[Expect("vars.count == 7 && player.scene == \\"b\\" && player.frame == 120"),
      Do(Pause), Do(Add("count", 1)), Do(Seek("33f"))]`,
  );
  const resume = `--resume=${site.path("save.json")}`;
  await run(site.path("scene.ron"), resume, "--input", site.path("steps.ron"));

  await player.element.evaluate(
    (it: KinomatPlayer, save) => {
      it.load(save);
    },
    await readFile(site.path("save.json"), "utf8"),
  );
  await player.waitFor("project:restore");
  await player.shows(33);
  expect(await player.variable("count")).toBe(8);
});

test("it resumes from local storage, unless storage is limited", async ({ player, page }) => {
  const keys = () => page.evaluate(() => Object.keys(localStorage).length);
  await player.openProject(COUNTER, "resume controls");
  await player.execute({ Set: ["count", 7] });
  await player.showFrame(120);
  await player.open("scene.ron", "resume");
  await player.shows(120);
  expect([await player.variable("count"), await keys()]).toEqual([7, 1]);

  await player.open("scene.ron", `resume prefer="limit-storage"`);
  expect(await player.variable("count")).toBe(0);
  await player.open("scene.ron");
  expect(await keys()).toBe(0);
});

test("a damaged save in local storage is passed over", async ({ player, page, site }) => {
  await player.openProject(COUNTER);
  await page.evaluate((url) => {
    localStorage.setItem(`kinomat:${url}scene.ron`, "{");
  }, site.url);
  await player.open("scene.ron", "resume");
  expect(await player.variable("count")).toBe(0);
});

test("blocked autoplay shows a play button", async ({ player, page }) => {
  // Playwright's own scripts count as a click, so none may run until the browser has refused.
  await page.addInitScript(() => {
    addEventListener("kinomat", ({ detail }) => {
      if (detail.event === "playback:pause") console.log("refused");
    });
  });
  const refused = page.waitForEvent("console", (it) => it.text() === "refused");
  await player.visit("film.mp4", "autoplay");
  await refused;
  expect(await player.call((it) => [it.paused, it.frame])).toEqual([true, 0]);
  await player.click("Start");
  await expect.poll(() => player.call((it) => it.frame)).toBeGreaterThan(0);
  await expect(player.button("Start")).toBeHidden();
});

test("the poster shows until playback begins", async ({ player, site }) => {
  ffmpeg(["-f", "lavfi", "-i", "color=red:s=64x36", "-frames:v", "1", site.path("poster.png")]);
  await player.openProject(`poster: "poster.png", rules: [(at: "50f", then: [Pause])]`);
  await expect.poll(async () => (await player.pixels()).firstRed(300)).toBe(0);
  await player.play();
  await player.shows(50);
});

test("players share a page, and one that is removed frees what it held", async ({
  player,
  page,
  site,
}) => {
  await page.addInitScript(() => {
    const [videos, frames] = [new Set<HTMLMediaElement>(), new Set<VideoFrame>()];
    document.createElement = new Proxy(document.createElement.bind(document), {
      apply(create, _, [tag]: [string]) {
        const element = create(tag);
        if (element instanceof HTMLVideoElement) videos.add(element);
        return element;
      },
    });
    window.VideoFrame = new Proxy(VideoFrame, {
      construct(Frame, [video]: [HTMLVideoElement]) {
        const frame = new Frame(video);
        frames.add(frame);
        return frame;
      },
    });
    const held = () => ({
      videos: [...videos].filter((it) => it.hasAttribute("src")).length,
      frames: [...frames].filter((it) => it.codedWidth > 0).length,
      elements: document.documentElement.childElementCount - 2,
    });
    Object.assign(window, { held });
  });
  const held = () => page.evaluate(() => (window as { held?: () => unknown }).held?.());
  await site.write(
    "scene.ron",
    `(version: 1, video: "film.mp4", ${COUNTER},
      layers: [(id: "a", overlays: [(id: "a", content: Text("{{vars.count}}"))])])`,
  );
  const element = `<kinomat-player src="scene.ron" controls loop></kinomat-player>`;
  await page.goto(await site.writePage(element.repeat(2)));
  await player.waitFor("player:ready", 2);
  await player.execute({ Set: ["count", 7] });
  await player.play();
  const second = page.locator("kinomat-player").last();
  const read = (it: KinomatPlayer) => [it.getVariable("count") as number, it.paused];
  expect(await second.evaluate(read)).toEqual([0, true]);

  // A player that is only moved keeps its state.
  await player.call((it) => {
    it.parentElement?.append(it);
  });
  expect(await second.evaluate(read)).toEqual([7, false]);
  expect(await held()).not.toMatchObject({ videos: 0 });

  await page.evaluate(() => {
    for (const it of document.querySelectorAll("kinomat-player")) it.remove();
  });
  await expect.poll(held).toEqual({ videos: 0, frames: 0, elements: 0 });
});

test("removed players are garbage collected", async ({ player, page, site }) => {
  const element = `<kinomat-player src="film.mp4" controls resume></kinomat-player>`;
  await page.goto(await site.writePage(element.repeat(3)));
  await player.waitFor("player:ready", 3);
  // Playwright's own clicks would keep hold of their elements.
  await page.mouse.click(320, 180);
  await player.waitFor("playback:frame", 10);
  await page.evaluate(async () => {
    const players = [...document.querySelectorAll("kinomat-player")];
    Object.assign(window, { players: players.map((it) => new WeakRef(it)) });
    await players[1]?.play();
    for (const it of players) it.remove();
  });
  const alive = async () => {
    await page.requestGC();
    return page.evaluate(() => {
      const { players } = window as unknown as { players: WeakRef<object>[] };
      return players.map((it) => it.deref() !== undefined);
    });
  };
  await expect.poll(alive).toEqual([false, false, false]);
});

test("another src replaces the project", async ({ player }) => {
  await player.openProject(COUNTER);
  await player.showFrame(60);
  await player.call((it) => (it.src = "film.mp4"));
  await player.waitFor("player:ready", 2);
  await player.shows(0);
  expect(await player.variable("count")).toBeUndefined();
});

test("markup in a project's text and a viewer's input stays text", async ({
  player,
  page,
  site,
}) => {
  const markup = "<img src=x onerror=alert(1)><b>&amp;</b>";
  await site.write("a.vtt", "WEBVTT\n\n00:00.000 --> 00:05.000\n&lt;img src=y&gt;\n");
  await player.openProject(
    `title: "${markup}", variables: {"name": ""},
    subtitles: [(file: "a.vtt", label: "${markup}")], markers: [(at: 1, label: "${markup}")],
    layers: [(id: "a", overlays: [(id: "a", place: Anchor(Top), content: Panel((), [
      Button("${markup}"), Input("name", (placeholder: "${markup}")), Text("Hello {{vars.name}}"),
    ]))])]`,
    "controls",
  );
  await page.getByRole("textbox", { name: markup }).fill(markup);
  await expect(page.locator(".text")).toHaveText([markup, `Hello ${markup}`, "<img src=y>"]);
  await player.click("Scenes");
  await expect(page.getByRole("menuitem", { name: markup })).toBeVisible();
  await expect(page.locator("b, img[src]")).toHaveCount(0);
});

test("a link opens only in answer to the viewer", async ({ player, page, site }) => {
  const open = `OpenUrl("${site.url}a.txt")`;
  await site.write("a.txt", "Here");
  await player.openProject(`layers: [(id: "a", overlays: [(id: "a", content: Button("More"))])],
    rules: [(on: "overlay:click", then: [${open}])]`);
  await player.execute(open);
  await player.waitFor("action:error");
  const opened = page.context().waitForEvent("page");
  await player.click("More");
  await expect(await opened).toHaveURL(`${site.url}a.txt`);
  expect(await (await opened).evaluate(() => window.opener as unknown)).toBeNull();
});
