/** Stands real buttons, inputs and labels on the figures, for keyboards and screen readers. */

import { create } from "../dom.js";
import type { Button, Field, Label, Named } from "./figures.js";
import type { Assets } from "./layer.js";
import { place, setAttribute, setStyle, setText } from "./style.js";

export class TargetPainter {
  readonly element = create("div", { class: "targets" });
  readonly #labels = create("div");
  readonly #controls = new Map<string, HTMLElement>();
  /** The key of the control that the engine's focus was last on. */
  #focused: string | undefined;

  constructor(
    private readonly assets: Assets,
    /** It takes the focus from a control that goes away. */
    private readonly stage: HTMLElement,
    /** Whether the page's focus is in this player, so that moving it disturbs nobody. */
    private readonly ownsFocus: () => boolean,
  ) {
    this.element.append(this.#labels);
  }

  paint(figures: Named[], isModal: boolean): void {
    const labels = figures.filter((it) => it.kind === "label").filter((it) => it.name !== "");
    const controls = figures.filter((it) => it.kind !== "label");
    setAttribute(this.element, "role", isModal ? "dialog" : undefined);
    setAttribute(this.element, "aria-label", isModal ? (labels[0]?.name ?? "Dialog") : undefined);
    // A dialog's text changes when it is answered. Other text may be a clock, which would chatter.
    setAttribute(this.#labels, "aria-live", isModal ? "polite" : undefined);
    this.#paintLabels(labels);
    this.#paintControls(controls);

    const focused = controls.find((it) => it.hasFocus)?.key;
    if (focused !== this.#focused && focused !== undefined && this.ownsFocus()) {
      this.#controls.get(focused)?.focus({ preventScroll: true });
    }
    this.#focused = focused;
  }

  #paintLabels(labels: Label[]): void {
    const { children } = this.#labels;
    labels.forEach((label, index) => {
      const element = children[index] ?? this.#labels.appendChild(create("p", { class: "label" }));
      setText(element as HTMLElement, label.name);
      setStyle(element as HTMLElement, place(label));
    });
    while (children.length > labels.length) this.#labels.lastElementChild?.remove();
  }

  #paintControls(controls: (Button | Field)[]): void {
    // Two widgets may have been given the same id. The engine takes them for one control.
    const wanted = new Map(controls.map((it) => [it.key, it]));
    for (const [key, element] of this.#controls) {
      if (wanted.get(key)?.kind === element.className) continue;
      if (element.matches(":focus")) this.stage.focus({ preventScroll: true });
      element.remove();
      this.#controls.delete(key);
    }
    let previous: Element = this.#labels;
    [...wanted.values()].forEach((control, index) => {
      let element = this.#controls.get(control.key);
      // An element that is moved loses the focus, so only new ones are put in their place.
      if (!element) {
        element = createControl(control);
        this.#controls.set(control.key, element);
        previous.after(element);
      }
      previous = element;
      setAttribute(element, "aria-label", control.name || UNNAMED[control.kind]);
      const look = control.kind === "field" && this.#fill(element as HTMLInputElement, control);
      setStyle(element, { ...place(control), zIndex: String(index), ...look });
    });
  }

  /** Gives an input its text, and returns its style. */
  #fill(input: HTMLInputElement, field: Field) {
    setAttribute(input, "placeholder", field.name);
    if (input.value !== field.text) input.value = field.text;
    return {
      font: `${field.size}px ${this.assets.fonts.familyOf(field.typeface)}`,
      color: field.color,
      padding: `0 ${field.padding}px`,
    };
  }
}

const UNNAMED = { button: "Button", field: "Text" };

function createControl({ kind, key }: Button | Field): HTMLElement {
  const common = { class: kind, "data-key": key };
  return kind === "button"
    ? create("button", { ...common, type: "button" })
    : create("input", { ...common, type: "text", dir: "auto", autocomplete: "off" });
}
