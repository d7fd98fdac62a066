// Writes dist/ from the TypeScript and from the engine's bindings in build/.

import { copyFile, rm, writeFile } from "node:fs/promises";

import { build } from "esbuild";

import { licenses } from "./licenses.js";

const FONTS = "../assets/fonts";

await rm("dist", { recursive: true, force: true });
const options = {
  outdir: "dist",
  format: "esm",
  target: "es2023",
  bundle: true,
  minify: true,
  legalComments: "none",
  banner: { js: "/*! Kinomat's player. See licenses.txt. */" },
};
// In one build, the code that writes MP4 would end up in the chunk that every viewer downloads.
await build({ ...options, entryPoints: ["src/packed-video.ts"] });
const leaveOutPackedVideo = (builder) => {
  builder.onResolve({ filter: /packed-video\.js$/ }, () => {
    return { path: "./packed-video.js", external: true };
  });
};
const { metafile } = await build({
  ...options,
  entryPoints: ["src/kinomat.ts"],
  splitting: true,
  metafile: true,
  loader: { ".css": "text" },
  plugins: [{ name: "packed-video", setup: leaveOutPackedVideo }],
});
await copyFile("build/engine.bin", "dist/engine.bin");
for (const font of ["Manrope-Medium.ttf", "Manrope-ExtraBold.ttf"]) {
  await copyFile(`${FONTS}/${font}`, `dist/${font}`);
}

await writeFile("dist/licenses.txt", await licenses(Object.keys(metafile.inputs), FONTS));
