/** xAPI from a page and from the desktop, against a real record store and a validator. */

import { execFile } from "node:child_process";
import { readdir } from "node:fs/promises";
import { createRequire } from "node:module";
import { promisify } from "node:util";

import type { XapiSettings } from "../src/types.js";
import { Learner, publishLesson, QUESTION, TITLE, TYPED, writeLesson } from "./support/lesson.js";
import {
  AUTHORIZATION,
  LOGIN,
  RecordStore,
  type Statement,
  verbOf,
} from "./support/record-store.js";
import { test as base, expect } from "./support/test.js";

const { default: validate } = createRequire(import.meta.url)("@learninglocker/xapi-validation") as {
  default: (statement: unknown) => unknown[];
};

const ACTOR = { objectType: "Agent", name: `Test <"Learner">`, mbox: "mailto:learner@example.com" };
const ACTIVITY = "https://example.com/lessons/plants";
const REGISTRATION = "6f1c2d34-5a6b-4c7d-8e9f-0a1b2c3d4e5f";

const test = base.extend<{ store: RecordStore }>({
  store: async ({ site }, use) => {
    site.headers = {};
    const store = await RecordStore.create(site);
    await use(store);
    await store.close();
    expect(store.posted.flatMap((it) => validate(it))).toEqual([]);
  },
});

async function expectEachOnce(store: RecordStore): Promise<Statement[]> {
  const statements = await store.statements();
  const sent = new Set(store.posted.map((it) => it.id));
  expect(statements.map((it) => it.id).sort()).toEqual([...sent].sort());
  return statements;
}

test("a launched lesson outlasts a store that stops, and each statement arrives once", async ({
  context,
  page,
  site,
  store,
}) => {
  await Promise.all([store.start(), publishLesson(site, "--xapi", "-o", site.path("out"))]);
  const launch = new URLSearchParams({
    ...{ endpoint: store.endpoint, auth: AUTHORIZATION, actor: JSON.stringify(ACTOR) },
    ...{ activity_id: ACTIVITY, registration: REGISTRATION },
  });
  const url = `${site.url}out/index.html?${launch.toString()}`;
  await page.goto(url);
  const learner = new Learner(page);
  await learner.click("Start");
  await expect.poll(() => store.verbs()).toEqual(["initialized", "played", "paused"]);

  store.losesResponses = true;
  await learner.click("CO₂");
  await expect(learner.notice).toContainText("Your progress is not recorded yet");
  await expect.poll(() => store.verbs()).toContain("answered");
  await store.stop();
  store.losesResponses = false;
  await learner.click("Continue");
  await learner.finish();
  await store.start();
  await expect(learner.notice).toBeEmpty();
  await expect.poll(() => store.verbs()).toContain("passed");
  const events = await page.evaluate(() => JSON.stringify(window.heard));
  expect(events).not.toMatch(new RegExp(`learner@|${btoa(LOGIN)}|${store.endpoint}`));
  await page.close();
  await expect.poll(() => store.verbs()).toContain("terminated");

  const statements = await expectEachOnce(store);
  expect(store.posted.length).toBeGreaterThan(statements.length);
  expect(statements.filter((it) => /answered|completed|passed/.test(verbOf(it)))).toMatchObject([
    {
      object: { definition: { name: { und: QUESTION } } },
      result: { response: "CO₂", success: true },
    },
    { result: { response: "Light[,]Water", score: { raw: 2 } } },
    { result: { response: TYPED, success: false } },
    { result: { completion: true } },
    {
      actor: ACTOR,
      object: { id: ACTIVITY, definition: { name: { und: TITLE } } },
      result: { success: true, score: { scaled: 0.75, raw: 3, max: 4 } },
      context: { registration: REGISTRATION },
    },
  ]);

  // What cannot be sent before the page goes is sent on the next visit.
  store.losesResponses = true;
  await store.stop();
  const later = await context.newPage();
  await later.goto(url);
  await new Learner(later).click("Start", "O₂", "Continue");
  await later.goto("about:blank");
  store.losesResponses = false;
  await store.start();
  await later.goto(url);
  await expect
    .poll(async () => (await store.statements()).map((it) => it.result?.["response"]))
    .toContain("O₂");
});

test("the desktop keeps what a store does not take, and sends it with the next run", async ({
  site,
  store,
}) => {
  const lesson = await writeLesson(
    site,
    `objects: [(id: "lamp", track: [(at: 0, rect: (0, 0, 40, 40)), (at: 1, rect: (0, 0, 40, 40))])],
    scenes: [(id: "start", end: "2f", choice: (options: [(id: "go", label: "Go", go_to: "rest")])),
      (id: "rest", start: "2f")],`,
  );
  await site.write(
    "steps.ron",
    `[ClickOn("lamp"), Do(Seek("1f")), Wait(0.2), ClickOn("go"),
      WaitFor("dialog:show"), ClickOn("option-2"), ClickOn("continue"),
      WaitFor("dialog:show"), ClickOn("option-2"), ClickOn("check"), ClickOn("continue"),
      WaitFor("dialog:show"), Type("air"), ClickOn("check"), ClickOn("continue"),
      WaitFor("lesson:complete")]`,
  );
  const run = async (login: string, ...flags: string[]) => {
    const env = { ...process.env, KINOMAT_XAPI_AUTH: login, XDG_STATE_HOME: site.path("state") };
    const xapi = ["--xapi-endpoint", store.endpoint, "--xapi-actor", "learner@example.com"];
    const words = ["run", lesson, "--input", site.path("steps.ron"), ...xapi, ...flags];
    const { stdout, stderr } = await promisify(execFile)(process.env["KINOMAT"] ?? "", words, {
      env,
    });
    expect(stdout + stderr).not.toMatch(new RegExp(`learner@|${login}|${btoa(login)}|127.0.0.1`));
    return stderr;
  };

  expect(await run(LOGIN)).toMatch(/not recorded yet[^]*kept for this learner's next run/);
  await store.start();
  expect(await run("school:wrong", "--prefer", "do-not-track")).toContain(
    "refuses the credentials",
  );
  expect(await run(LOGIN, "--prefer", "do-not-share-identity,do-not-track")).toBe("");
  expect(await readdir(site.path("state/kinomat/xapi"))).toEqual([]);

  const statements = await expectEachOnce(store);
  const count = (verb: string) => statements.filter((it) => verbOf(it) === verb).length;
  expect(["failed", "answered"].map(count)).toEqual([3, 9]);
  const once = ["initialized", "interacted", "seeked", "responded", "terminated"];
  expect(once.map(count)).toEqual([1, 1, 1, 1, 1]);
  const anonymous = statements.filter((it) => !JSON.stringify(it.actor).includes("learner@"));
  expect(anonymous.map(verbOf).sort().join()).toBe("answered,answered,answered,completed,failed");
});

base("a host gives the settings, and the viewer's wishes hold", async ({ page, player, site }) => {
  const posted: Statement[] = [];
  await page.route("**/xapi/statements", async (route) => {
    posted.push(...(route.request().postDataJSON() as Statement[]));
    await route.fulfill({ status: 503 });
  });
  await writeLesson(site);
  await player.open(
    "lesson.ron",
    `controls xapi prefer="do-not-track do-not-share-identity limit-storage"`,
  );
  const learner = new Learner(page);
  await expect(learner.notice).toContainText("link names no record store");

  const give = (xapi: XapiSettings) =>
    page.evaluate((json) => {
      const element = document.querySelector("kinomat-player");
      Object.assign(element ?? {}, { xapi: JSON.parse(json) as unknown });
      element?.load();
    }, JSON.stringify(xapi));
  await give({ endpoint: `${site.url}xapi`, actor: "nobody" });
  await expect(learner.notice).toContainText("the xAPI actor must be an email address");
  await give({ endpoint: `${site.url}xapi`, actor: ACTOR });
  await learner.click("Start", "CO₂");
  await expect(learner.notice).toContainText("out of service (HTTP 503)");
  await player.call((it) => {
    it.remove();
  });
  expect(new Set(posted.map(verbOf))).toEqual(new Set(["answered"]));
  expect(posted[0]?.object.id).toBe(`${site.url}lesson.ron/questions/gas`);
  expect(JSON.stringify(posted)).not.toMatch(/learner/i);
  expect(await page.evaluate(() => localStorage.length)).toBe(0);
});
