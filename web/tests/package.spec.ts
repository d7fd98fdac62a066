/** The npm package, as it would be published, in an app of its own. */

import { execFile } from "node:child_process";
import { copyFile, mkdir } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";

import { build, createServer } from "vite";

import { REPOSITORY } from "./support/site.js";
import { test } from "./support/test.js";

const WEB = join(REPOSITORY, "web");

async function exec(cwd: string, command: string, ...args: string[]): Promise<string> {
  const { stdout } = await promisify(execFile)(command, args, { cwd }).catch((error: unknown) => {
    // tsc prints its errors to stdout, which the message leaves out.
    throw new Error(`${String(error)}${(error as { stdout: string }).stdout}`);
  });
  return stdout.trim();
}

test("it works in a fresh Vite app, with its types", async ({ player, page, site }) => {
  const root = site.path("app");
  await mkdir(join(root, "public"), { recursive: true });
  await copyFile(site.path("film.mp4"), join(root, "public/film.mp4"));
  // The engine looks for the plugin beside the scene first, and Vite answers that with the app.
  await site.write(
    "app/public/scene.ron",
    `(version: 1, video: "film.mp4", layers: [(id: "a", overlays: [(id: "a", content: Plugin("hotspot"))])])`,
  );
  await site.write("app/package.json", `{ "type": "module" }`);
  await site.write(
    "app/index.html",
    `<!doctype html><body style="margin: 0"><script type="module" src="/main.ts"></script>`,
  );
  await site.write(
    "app/main.ts",
    `import "kinomat";
    const player = document.createElement("kinomat-player");
    player.src = "scene.ron";
    player.addEventListener("kinomat", ({ detail }) => {
      if (detail.event === "player:ready") player.execute({ Seek: "42f" });
    });
    document.body.append(player);
    // @ts-expect-error: the types are there, so this is refused.
    export const frame: string = player.frame;`,
  );
  const archive = await exec(WEB, "npm", "pack", "--silent", "--pack-destination", root);
  await exec(root, "npm", "install", "--offline", "--no-audit", `./${archive}`);
  const options = "--noEmit --strict --target es2022 --module nodenext main.ts".split(" ");
  await exec(root, join(WEB, "node_modules/.bin/tsc"), ...options);
  // A framework that renders on a server imports it where there is no DOM.
  await exec(root, "node", "--input-type=module", "--eval", `import "kinomat"`);

  await build({ root, base: "./", logLevel: "error" });
  await page.goto(`${site.url}app/dist/index.html`);
  await player.ready();
  await player.shows(42);

  const server = { host: "127.0.0.1", port: 0 };
  const vite = await (await createServer({ root, server, logLevel: "error" })).listen();
  try {
    await page.goto(vite.resolvedUrls?.local[0] ?? "");
    await player.ready();
    await player.shows(42);
  } finally {
    await vite.close();
  }
});
