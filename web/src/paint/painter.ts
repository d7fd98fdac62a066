import { create } from "../dom.js";
import { isNamed, type Painting } from "./figures.js";
import { type Assets, drawFrame, LayerPainter } from "./layer.js";
import { setStyle } from "./style.js";
import { TargetPainter } from "./targets.js";

/** Puts the frame and the engine's figures on the stage. */
export class Painter {
  /** Within it, a CSS pixel is a unit of the picture's coordinates. */
  readonly #root = create("div", { class: "painting" });
  readonly #canvas = create("canvas", { class: "frame", "aria-hidden": "true" });
  readonly #layers: LayerPainter[] = [];
  readonly #targets: TargetPainter;

  constructor(
    private readonly stage: HTMLElement,
    private readonly assets: Assets,
    ownsFocus: () => boolean,
  ) {
    this.#targets = new TargetPainter(assets, stage, ownsFocus);
    this.#root.append(this.#canvas, this.#targets.element);
    stage.prepend(this.#root);
  }

  paint(painting: Painting): void {
    const { rect, size, layers } = painting;
    const [left, top, width, height] = rect;
    setStyle(this.#root, {
      width: `${size[0]}px`,
      height: `${size[1]}px`,
      transform: `translate(${left}px, ${top}px) scale(${width / size[0]}, ${height / size[1]})`,
      overflow: painting.isEnlarged ? "visible" : "clip",
    });
    setStyle(this.stage, {
      cursor: painting.invitesClick ? "pointer" : "",
      // A drag then scrolls the panel that is open, rather than the page.
      touchAction: painting.isModal || painting.isEnlarged ? "pinch-zoom" : "manipulation",
    });
    drawFrame(this.#canvas, this.assets.bitmaps.get(painting.bitmap));

    for (const spare of this.#layers.splice(layers.length)) spare.element.remove();
    layers.forEach(({ figures, blend }, index) => {
      const visible = figures.filter((it) => !isNamed(it));
      (this.#layers[index] ?? this.#addLayer()).paint(visible, blend);
    });
    const named = layers.flatMap((it) => it.figures.filter(isNamed));
    this.#targets.paint(named, painting.isModal);
  }

  close(): void {
    drawFrame(this.#canvas, undefined);
    this.#root.remove();
  }

  #addLayer(): LayerPainter {
    const layer = new LayerPainter(this.assets);
    this.#targets.element.before(layer.element);
    this.#layers.push(layer);
    return layer;
  }
}
