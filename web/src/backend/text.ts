import type { Fonts } from "./fonts.js";

/** `Typeface::LINE_HEIGHT` in the engine. */
export const LINE_HEIGHT = 1.3;

export interface TextRequest {
  /** The parts of the text, each with the name of its typeface. */
  runs: [string, string][];
  size: number;
  width: number;
}

/** Its first byte in UTF-8, the byte after its last, and its width. */
type Cluster = [number, number, number];

export interface ShapedText {
  width: number;
  /** Each line's clusters, from left to right. */
  lines: Cluster[][];
}

interface Measured {
  cluster: Cluster;
  left: number;
  isSpace: boolean;
}

/** Has the browser lay text out in a hidden element, and reads back where each cluster went. */
export class TextMeasurer {
  readonly #fonts: Fonts;
  readonly #holder = document.createElement("kinomat-text-measurer");
  readonly #paragraph = document.createElement("div");
  readonly #graphemes = new Intl.Segmenter();
  readonly #utf8 = new TextEncoder();

  constructor(fonts: Fonts) {
    this.#fonts = fonts;
    this.#holder.style.cssText =
      "all: initial; position: fixed; top: 0; left: 0; visibility: hidden; contain: strict";
    this.#paragraph.style.cssText = `white-space: pre-wrap; overflow-wrap: anywhere;
      unicode-bidi: plaintext; text-rendering: geometricPrecision; text-size-adjust: none;
      line-height: ${LINE_HEIGHT}`;
    this.#holder.attachShadow({ mode: "closed" }).append(this.#paragraph);
  }

  shape({ runs, size, width }: TextRequest): ShapedText {
    // Within the player it could be scaled, or not be laid out at all.
    if (!this.#holder.isConnected) document.documentElement.append(this.#holder);
    this.#paragraph.style.fontSize = `${size}px`;
    this.#paragraph.style.width = width < 1e6 ? `${width}px` : "max-content";
    const nodes = runs.map(([text, typeface]) => {
      const span = document.createElement("span");
      span.style.fontFamily = this.#fonts.familyOf(typeface);
      return { span, text: span.appendChild(document.createTextNode(text)) };
    });
    this.#paragraph.replaceChildren(...nodes.map((it) => it.span));

    const lines = this.#readLines(
      nodes.map((it) => it.text),
      size * LINE_HEIGHT,
    );
    const widths = lines.map((line) => {
      const end = lines.length === 1 ? line.length : line.findLastIndex((it) => !it.isSpace) + 1;
      return line.slice(0, end).reduce((sum, it) => sum + it.cluster[2], 0);
    });
    return {
      width: Math.max(0, ...widths),
      lines: lines.map((line) => line.sort((a, b) => a.left - b.left).map((it) => it.cluster)),
    };
  }

  close(): void {
    this.#holder.remove();
  }

  #readLines(nodes: Text[], lineHeight: number): Measured[][] {
    const [range, lines] = [new Range(), [] as Measured[][]];
    let [byte, middle] = [0, -Infinity];
    for (const node of nodes) {
      for (const { segment, index } of this.#graphemes.segment(node.data)) {
        range.setStart(node, index);
        range.setEnd(node, index + segment.length);
        // After a break there may be an empty rect at the end of the line before.
        const rects = [...range.getClientRects()];
        const rect = rects.find((it) => it.width > 0) ?? rects[0];
        const ownMiddle = rect ? rect.top + rect.height / 2 : middle;
        if (lines.length === 0 || ownMiddle - middle > lineHeight / 2) {
          lines.push([]);
          middle = ownMiddle;
        }
        const end = byte + this.#utf8.encode(segment).length;
        const cluster: Cluster = [byte, end, rect?.width ?? 0];
        lines.at(-1)?.push({ cluster, left: rect?.left ?? 0, isSpace: segment.trim() === "" });
        byte = end;
      }
    }
    return lines;
  }
}
