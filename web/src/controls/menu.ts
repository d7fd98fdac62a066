import { createMenuItem } from "media-chrome/menu/media-chrome-menu.js";
import "media-chrome/menu/media-chrome-menu-button.js";
import "media-chrome/menu/media-chrome-menu-item.js";

import { create } from "../dom.js";

export interface MenuItem {
  text: string;
  /** An item without it is a command rather than one of several settings. */
  checked?: boolean;
  choose(): void;
}

/** A button of the control bar, and the menu that it opens. */
export class Menu {
  readonly button: HTMLElement;
  readonly list: HTMLElement;
  #items: MenuItem[] = [];
  #shown = "";

  constructor(id: string, label: string, face: Node) {
    const attributes = { id: `${id}-button`, invoketarget: id, "aria-label": label };
    this.button = create("media-chrome-menu-button", { ...attributes, notooltip: "" }, face);
    this.list = create("media-chrome-menu", { id, hidden: "", "aria-label": label });
    const choose = ({ target }: Event) => {
      const item = (target as Element).closest("media-chrome-menu-item");
      this.#items[[...this.list.children].findIndex((it) => it === item)]?.choose();
    };
    // The menu's `change` event does not come for a command, nor for the same item twice.
    this.list.addEventListener("click", choose);
    this.list.addEventListener("keydown", (event) => {
      if (event.key === "Enter" || event.key === " ") choose(event);
    });
  }

  /** A menu without items has no button. */
  setItems(items: MenuItem[]): void {
    this.#items = items;
    this.button.hidden = items.length === 0;
    const shown = JSON.stringify(items.map((it) => it.text));
    if (shown !== this.#shown) {
      this.#shown = shown;
      this.list.replaceChildren(...items.map(elementOf));
    }
    items.forEach(({ checked }, index) => {
      if (checked !== undefined) Object.assign(this.list.children[index] ?? {}, { checked });
    });
  }
}

function elementOf({ text, checked }: MenuItem, index: number): HTMLElement {
  const type = checked === undefined ? "" : "radio";
  return createMenuItem({ type, text, value: String(index), checked: checked ?? false });
}
