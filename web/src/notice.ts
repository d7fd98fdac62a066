import { create } from "./dom.js";
import { setText } from "./paint/style.js";

/** A line at the top of the player that says what is not being recorded, until it is closed. */
export class NoticeBar {
  /** A screen reader announces only what is added to a region that was already there. */
  readonly element = create("div", { class: "notice", role: "status" });

  readonly #text = create("p");
  readonly #close = create("button", { "aria-label": "Close the notice" });
  #shown: string | undefined;

  constructor(onClose: () => void) {
    this.#close.addEventListener("click", () => {
      this.element.replaceChildren();
      onClose();
    });
  }

  show(text: string | undefined): void {
    if (text === this.#shown) return;
    this.#shown = text;
    setText(this.#text, text ?? "");
    this.element.replaceChildren(...(text === undefined ? [] : [this.#text, this.#close]));
  }
}
