/** Draws the visible figures of one layer as elements, which are reused from frame to frame. */

import type { Bitmap } from "../backend/bitmaps.js";
import type { Host } from "../backend/host.js";
import { LINE_HEIGHT } from "../backend/text.js";
import { create } from "../dom.js";
import type { Box, Line, Picture, Text, Visible } from "./figures.js";
import { place, setStyle, setText } from "./style.js";

/** How far the triangles of a mesh overlap, so that their smoothed edges leave no seam. */
const OVERLAP = 0.75;

export type Assets = Pick<Host, "bitmaps" | "fonts">;

export class LayerPainter {
  readonly element = create("div", { class: "layer", "aria-hidden": "true" });
  /** The elements of each sort of figure, in the order in which they were last used. */
  #pools = new Map<string, HTMLElement[]>();

  constructor(private readonly assets: Assets) {}

  paint(figures: Visible[], blend: string): void {
    setStyle(this.element, { mixBlendMode: blend });
    const spare = this.#pools;
    this.#pools = new Map();
    figures.forEach((figure, index) => {
      const sort = sortOf(figure);
      const element =
        spare.get(sort)?.shift() ?? this.element.appendChild(create("div", { class: figure.kind }));
      const used = this.#pools.get(sort) ?? [];
      this.#pools.set(sort, used);
      used.push(element);
      setStyle(element, { zIndex: String(index), ...this.#draw(element, figure) });
    });
    for (const element of [...spare.values()].flat()) element.remove();
  }

  /** Fills the element, and returns its style. */
  #draw(element: HTMLElement, figure: Visible) {
    switch (figure.kind) {
      case "box":
        return boxStyle(figure);
      case "line":
        return lineStyle(figure);
      case "text":
        setText(element, figure.text);
        return textStyle(figure, this.assets.fonts.familyOf(figure.typeface));
      case "picture":
        return drawPicture(element, figure, this.assets.bitmaps.get(figure.bitmap));
    }
  }
}

/** An element keeps to one image, since a change of its source would show as a flicker. */
function sortOf(figure: Visible): string {
  if (figure.kind !== "picture") return figure.kind;
  return figure.video === null ? `image ${figure.bitmap}` : `video ${figure.video}`;
}

function boxStyle(box: Box) {
  const blur = Math.min(box.rect[2], box.rect[3], 160) * 0.12;
  // A CSS border would be rounded to whole pixels before the picture is scaled.
  const border = box.border > 0 && `inset 0 0 0 ${box.border}px ${box.borderColor}`;
  const shadow = box.shadow !== null && `0 ${blur * 0.4}px ${blur * 2}px ${box.shadow}`;
  return {
    ...place(box),
    backgroundColor: box.fill,
    borderRadius: `${box.radius}px`,
    boxShadow: [border, shadow].filter(Boolean).join(", "),
  };
}

function lineStyle(line: Line) {
  return { ...place(line, `rotate(${line.angle}rad)`), backgroundColor: line.color };
}

function textStyle(text: Text, family: string) {
  const offset = text.size / 18;
  return {
    ...place(text, text.isSlanted ? "skewX(-0.2rad)" : ""),
    font: `${text.size}px/${LINE_HEIGHT} ${family}`,
    color: text.color,
    textAlign: text.align,
    textShadow: text.shadow === null ? "" : `${offset}px ${offset}px ${text.shadow}`,
  };
}

function drawPicture(element: HTMLElement, picture: Picture, bitmap: Bitmap | undefined) {
  if (bitmap) {
    const { source } = bitmap;
    const content = (element.firstElementChild ??
      element.appendChild(
        source instanceof VideoFrame
          ? create("canvas")
          : create("img", { src: source.src, alt: "" }),
      )) as HTMLElement;
    if (content instanceof HTMLCanvasElement) drawFrame(content, bitmap);
    setStyle(content, warpStyle(picture));
  }
  return {
    ...place(picture),
    opacity: String(picture.opacity),
    borderRadius: `${picture.radius}px`,
    clipPath: clipPathOf(picture),
  };
}

function warpStyle({ transform, rect: [, , width, height] }: Picture) {
  if (!transform) return { width: "100%", height: "100%", transform: "" };
  // The browser draws the content at its own size before it warps it. Each triangle of a mesh
  // shows only a part, so the rect's size says little.
  const size = Math.max(256, 2 ** Math.ceil(Math.log2(Math.max(width, height))));
  const [a, b, c, d, e, f, g, h, i] = transform;
  const matrix = [a, b, 0, c, d, e, 0, f, 0, 0, 1, 0, g, h, 0, i].join();
  return {
    width: `${size}px`,
    height: `${size}px`,
    transform: `matrix3d(${matrix}) scale(${1 / size})`,
  };
}

function clipPathOf({ clip, rect: [, , width, height] }: Picture): string {
  if (!clip) return "";
  const corners = clip.map(([u, v]) => ({ x: u * width, y: v * height }));
  const middle = (axis: "x" | "y") => corners.reduce((sum, it) => sum + it[axis], 0) / 3;
  const points = corners.map(({ x, y }) => {
    const [outX, outY] = [x - middle("x"), y - middle("y")];
    const growth = (2 * OVERLAP) / Math.max(Math.hypot(outX, outY), 1);
    return `${x + outX * growth}px ${y + outY * growth}px`;
  });
  return `polygon(${points.join()})`;
}

const drawnFrames = new WeakMap<HTMLCanvasElement, Bitmap | undefined>();

/** Draws a frame at its own size, unless the canvas shows it already. */
export function drawFrame(canvas: HTMLCanvasElement, bitmap: Bitmap | undefined): void {
  if (drawnFrames.get(canvas) === bitmap) return;
  drawnFrames.set(canvas, bitmap);
  const { width, height } = bitmap ?? { width: 0, height: 0 };
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  if (!context || !bitmap) return;
  // A video may be transparent, so the frame replaces the last one rather than covers it.
  context.globalCompositeOperation = "copy";
  context.drawImage(bitmap.source, 0, 0, width, height);
}
