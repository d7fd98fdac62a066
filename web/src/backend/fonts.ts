import { LoadError } from "./errors.js";

const BUILT_IN = new Map([
  ["regular", new URL("./Manrope-Medium.ttf", import.meta.url)],
  ["bold", new URL("./Manrope-ExtraBold.ttf", import.meta.url)],
]);

let builtIn: Promise<unknown> | undefined;
let familyCount = 0;

/** Loads the built-in fonts, once for the page. If that fails, text is set in the system's. */
export function loadBuiltInFonts(): Promise<unknown> {
  return (builtIn ??= Promise.allSettled(
    [...BUILT_IN].map(async ([name, url]) => {
      const data = await (await fetch(url)).arrayBuffer();
      document.fonts.add(await new FontFace(`kinomat-${name}`, data).load());
    }),
  ));
}

/** The fonts of one player's project, by the engine's names for them. */
export class Fonts {
  readonly #faces = new Map<string, FontFace>();

  async add(name: string, data: Uint8Array<ArrayBuffer>): Promise<string> {
    // A shadow root cannot have fonts of its own, so the family must be unique in the page.
    const face = await new FontFace(`kinomat-${++familyCount}`, data).load().catch(() => {
      throw new LoadError("decode", "it is not a font");
    });
    document.fonts.add(face);
    this.#faces.set(name, face);
    return face.family;
  }

  /** A value for the CSS property `font-family`. */
  familyOf(name: string): string {
    const own = this.#faces.get(name)?.family;
    return `${own ?? (name === "bold" ? "kinomat-bold" : "kinomat-regular")}, sans-serif`;
  }

  removeAll(): void {
    for (const face of this.#faces.values()) document.fonts.delete(face);
  }
}
