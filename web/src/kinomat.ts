/** Importing this module defines `<kinomat-player>`. */

import { KinomatPlayer } from "./element.js";
import type { PlayerEvent } from "./types.js";

export { KinomatPlayer };
export type { Action, PlayerEvent, Value, VisibleObject, XapiSettings } from "./types.js";

declare global {
  interface HTMLElementTagNameMap {
    "kinomat-player": KinomatPlayer;
  }
  interface GlobalEventHandlersEventMap {
    kinomat: CustomEvent<PlayerEvent>;
  }
}

// media-chrome gives a server a `customElements` of its own, but no `HTMLElement`.
if ("HTMLElement" in globalThis && !customElements.get("kinomat-player")) {
  customElements.define("kinomat-player", KinomatPlayer);
}
