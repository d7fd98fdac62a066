// Gathers the licences of all that is in the built player.

import { execFileSync } from "node:child_process";
import { readdir, readFile } from "node:fs/promises";
import { dirname, join } from "node:path";

/** `inputs` are the paths of the files that esbuild has bundled. */
export async function licenses(inputs, fonts) {
  const notices = [
    `Kinomat\n\n${await readFile("../LICENSE-MIT", "utf8")}`,
    `Manrope\n\n${await readFile(`${fonts}/OFL.txt`, "utf8")}`,
  ];
  for (const folder of new Set(inputs.flatMap((it) => /^node_modules\/[^/]+/.exec(it) ?? []))) {
    const { name, version } = JSON.parse(await readFile(`${folder}/package.json`, "utf8"));
    const text = (await licenseTexts(folder)).join("\n");
    notices.push(`${name} ${version}, whose source is in the npm package of that name\n\n${text}`);
  }

  // Many crates have the same text, which is then given once.
  const [crates, cratesByText] = [linkedCrates(), new Map()];
  for (const { name, version, manifest_path } of crates) {
    for (const text of await licenseTexts(dirname(manifest_path))) {
      cratesByText.set(text, [...(cratesByText.get(text) ?? []), `${name} ${version}`]);
    }
  }
  const lines = crates.map(
    (it) => `${it.name} ${it.version}: ${it.license} ${it.repository ?? ""}`,
  );
  notices.push(
    "engine.bin is built from Rust's standard library (MIT OR Apache-2.0) and these crates\n\n" +
      `${lines.join("\n")}\n`,
    ...[...cratesByText].map(([text, names]) => `${names.join(", ")}\n\n${text}`),
  );
  return notices.join(`\n${"-".repeat(80)}\n\n`);
}

async function licenseTexts(folder) {
  const entries = await readdir(folder, { withFileTypes: true });
  const files = entries.filter((it) => it.isFile() && /^(licen[cs]e|copy|notice)/i.test(it.name));
  return Promise.all(files.map((it) => readFile(join(folder, it.name), "utf8")));
}

/** The crates of others that the engine depends on as WebAssembly, without its macros. */
function linkedCrates() {
  const cargo = (words) => {
    return execFileSync("cargo", words.split(" "), { encoding: "utf8", maxBuffer: 1 << 28 });
  };
  const target = "wasm32-unknown-unknown";
  const tree = cargo(
    `tree --locked --package kinomat-web --target ${target} --edges normal,no-proc-macro --prefix none`,
  );
  const linked = new Set(tree.match(/^\S+ v\S+/gm));
  const { packages } = JSON.parse(
    cargo(`metadata --locked --format-version 1 --filter-platform ${target}`),
  );
  return packages.filter((it) => it.source !== null && linked.has(`${it.name} v${it.version}`));
}
