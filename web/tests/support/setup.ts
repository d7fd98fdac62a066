import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import { writeFilm } from "./film.js";

/** Makes the film that all tests share. */
export default function setUp(): () => void {
  const folder = mkdtempSync(join(tmpdir(), "kinomat-film-"));
  writeFilm((process.env["KINOMAT_TEST_FILM"] = join(folder, "film.mp4")));
  return () => {
    rmSync(folder, { recursive: true });
  };
}
