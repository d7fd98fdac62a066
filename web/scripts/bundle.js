// Writes dist/ from the TypeScript and from the engine's bindings in build/.

import { copyFile, readdir, readFile, rm, writeFile } from "node:fs/promises";

import { build } from "esbuild";

const FONTS = "../assets/fonts";

await rm("dist", { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: ["src/kinomat.ts"],
  outdir: "dist",
  format: "esm",
  target: "es2023",
  bundle: true,
  splitting: true,
  minify: true,
  metafile: true,
  legalComments: "none",
  loader: { ".css": "text" },
  banner: { js: "/*! Kinomat's player. See licenses.txt. */" },
});
await copyFile("build/kinomat.wasm", "dist/kinomat.wasm");
for (const font of ["Manrope-Medium.ttf", "Manrope-ExtraBold.ttf"]) {
  await copyFile(`${FONTS}/${font}`, `dist/${font}`);
}

const bundled = Object.keys(metafile.inputs).flatMap((it) => /^node_modules\/[^/]+/.exec(it) ?? []);
const notices = [
  `Kinomat\n\n${await readFile("../LICENSE-MIT", "utf8")}`,
  `Manrope\n\n${await readFile(`${FONTS}/OFL.txt`, "utf8")}`,
];
for (const folder of new Set(bundled)) {
  const { name, version } = JSON.parse(await readFile(`${folder}/package.json`, "utf8"));
  const license = (await readdir(folder)).find((it) => /^licen[cs]e/i.test(it));
  const text = await readFile(`${folder}/${license}`, "utf8");
  notices.push(`${name} ${version}, whose source is in the npm package of that name\n\n${text}`);
}
await writeFile("dist/licenses.txt", notices.join(`\n${"-".repeat(80)}\n\n`));
