/** A learning platform: scorm-again's run-time, which keeps what is committed in local storage. */

import { execFileSync } from "node:child_process";
import { copyFile } from "node:fs/promises";
import { join } from "node:path";

import type { BrowserContext, Page } from "@playwright/test";

import { Learner } from "./lesson.js";
import { REPOSITORY, type Site } from "./site.js";

export type Version = "1.2" | "2004";

/** The data model, by the names of its elements, and `isFinished` once the session has ended. */
export type Committed = Record<string, string | undefined>;

const SCRIPT = `
  const { version, given } = JSON.parse(new URLSearchParams(location.search).get("setup"));
  const isOld = version === "1.2";
  const api = new (isOld ? Scorm12API : Scorm2004API)({ logLevel: 5 });
  const stored = Object.entries({ ...JSON.parse(localStorage.getItem("cmi")), ...given });
  const isKept = ([name, value]) => value && name.startsWith("cmi.") && !/_time$|exit$/.test(name);
  api.loadFromFlattenedJSON(Object.fromEntries(stored.filter(isKept)));
  const keep = (more) => localStorage.setItem("cmi", JSON.stringify({ ...api.getFlattenedCMI(), ...more }));
  api.on(isOld ? "LMSCommit" : "Commit", () => keep({}));
  api.on(isOld ? "LMSFinish" : "Terminate", () => keep({ isFinished: "true" }));
  // The element that a test names in window.refused is swapped for one that may only be read.
  const [setter, readOnly] = isOld ? ["LMSSetValue", "cmi.core.credit"] : ["SetValue", "cmi.credit"];
  const set = api[setter];
  api[setter] = (name, value) => set.call(api, name === window.refused ? readOnly : name, value);
  window[isOld ? "API" : "API_1484_11"] = api;
  document.querySelector("iframe").src = "frame.html";
`;

export class Platform {
  private constructor(
    private readonly context: BrowserContext,
    private readonly site: Site,
    private readonly version: Version,
  ) {}

  /** Unpacks `lesson.zip` into the site. The lesson is two frames deep, as on many platforms. */
  static async upload(context: BrowserContext, site: Site, version: Version): Promise<Platform> {
    execFileSync("unzip", ["-q", site.path("lesson.zip"), "-d", site.path("package")]);
    const runtime = join(REPOSITORY, "web/node_modules/scorm-again/dist/scorm-again.min.js");
    await copyFile(runtime, site.path("runtime.js"));
    await site.write("platform.js", SCRIPT);
    const frame = (more: string) => `<!doctype html><body style="margin: 0">
      <iframe style="position: absolute; width: 100%; height: 100%; border: 0" ${more}></iframe>`;
    await site.write("frame.html", frame(`src="package/index.html"`));
    await site.write(
      "platform.html",
      `${frame("")}<script src="runtime.js"></script><script src="platform.js"></script>`,
    );
    return new Platform(context, site, version);
  }

  /** Opens the platform in a new page. It has the `given` values, besides what was committed. */
  async open(given: Committed = {}): Promise<Page> {
    const page = await this.context.newPage();
    const setup = encodeURIComponent(JSON.stringify({ version: this.version, given }));
    await page.goto(`${this.site.url}platform.html?setup=${setup}`);
    return page;
  }

  async launch(given: Committed = {}): Promise<[Learner, Page]> {
    const page = await this.open(given);
    await page.frameLocator("iframe").frameLocator("iframe").locator("kinomat-player").waitFor();
    const learner = new Learner(page.frame({ url: /package/ }) ?? page);
    await learner.waitFor("player:ready");
    return [learner, page];
  }

  async committed(): Promise<Committed> {
    const { origins } = await this.context.storageState();
    const stored = origins.flatMap((it) => it.localStorage).find((it) => it.name === "cmi");
    return JSON.parse(stored?.value ?? "{}") as Committed;
  }
}
