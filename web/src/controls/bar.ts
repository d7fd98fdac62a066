import "media-chrome/media-control-bar.js";
import "media-chrome/media-fullscreen-button.js";
import "media-chrome/media-mute-button.js";
import "media-chrome/media-play-button.js";
import "media-chrome/media-time-display.js";
import "media-chrome/media-time-range.js";
import "media-chrome/media-volume-range.js";

import { create } from "../dom.js";
import { setText } from "../paint/style.js";
import { type Control, hasPicture, type Mark, type Menus, type State } from "../state.js";
import type { Action } from "../types.js";
import { Menu } from "./menu.js";

const RATES = [0.5, 0.75, 1, 1.25, 1.5, 2];
const ICONS = {
  scenes: "M4 6h2v2H4zm4 0h12v2H8zm-4 5h2v2H4zm4 0h12v2H8zm-4 5h2v2H4zm4 0h12v2H8z",
  subtitles: "M3 5h18v14H3zm2 2v10h14V7zm2 4h3v2H7zm5 0h5v2h-5zm-5 3h6v2H7zm8 0h2v2h-2z",
};

/** The controls under the picture. They act as the viewer, so the project's restrictions apply. */
export class ControlBar {
  readonly element: HTMLElement;
  readonly menus: HTMLElement[];

  readonly #play = create("media-play-button");
  readonly #seek = create("media-time-range");
  readonly #marks = create("div", { class: "marks", "aria-hidden": "true" });
  readonly #mute = create("media-mute-button");
  readonly #volume = create("media-volume-range");
  readonly #fullscreen = create("media-fullscreen-button");
  readonly #rateText = create("span");
  readonly #scenes = new Menu("scenes", "Scenes", icon(ICONS.scenes));
  readonly #subtitles = new Menu("subtitles", "Subtitles", icon(ICONS.subtitles));
  readonly #rates = new Menu("speed", "Speed", this.#rateText);
  #shown = "";

  constructor(private readonly act: (action: Action) => void) {
    const menus = [this.#scenes, this.#subtitles, this.#rates];
    this.menus = menus.map((it) => it.list);
    this.element = create(
      "media-control-bar",
      { part: "controls" },
      this.#play,
      create("div", { class: "timeline" }, this.#seek, this.#marks),
      create("media-time-display", { showduration: "", notoggle: "" }),
      this.#mute,
      this.#volume,
      ...menus.map((it) => it.button),
      this.#fullscreen,
    );
  }

  show(state: State, menus: Menus): void {
    const { status, rate, duration } = state;
    const shown = JSON.stringify([status, rate, duration, menus]);
    if (shown === this.#shown) return;
    this.#shown = shown;

    const allows = (control: Control) => hasPicture(state) && !menus.blocked.includes(control);
    for (const [element, control] of [
      [this.#play, status === "playing" ? "pause" : "play"],
      [this.#seek, "seek"],
      [this.#mute, "mute"],
      [this.#volume, "volume"],
      [this.#fullscreen, "fullscreen"],
    ] as const) {
      element.toggleAttribute("disabled", !allows(control));
      element.ariaDisabled = allows(control) ? null : "true";
    }
    const marks = menus.marks.toSorted((a, b) => a.time - b.time);
    const inside = marks.filter((it) => it.time < duration && (it.time > 0 || !it.isScene));
    this.#marks.replaceChildren(...inside.map((it) => tickOf(it, duration)));

    const item = (text: string, action: Action) => ({ text, choose: this.act.bind(null, action) });
    const places = marks.filter((it) => it.label).map((it) => item(it.label, { Seek: it.time }));
    this.#scenes.setItems(allows("seek") ? places : []);

    const tracks = [null, ...menus.subtitles.keys()].map((index) => ({
      ...item(subtitleName(menus, index), { SelectTrack: ["Subtitle", index] }),
      checked: index === menus.selectedSubtitle,
    }));
    this.#subtitles.setItems(allows("subtitles") && tracks.length > 1 ? tracks : []);

    const rates = RATES.map((it) => ({ ...item(`${it}×`, { SetRate: it }), checked: it === rate }));
    this.#rates.setItems(allows("rate") ? rates : []);
    const rateText = `${Number(rate.toFixed(2))}×`;
    setText(this.#rateText, rateText);
    this.#rates.button.ariaLabel = `Speed ${rateText}`;
  }
}

function subtitleName({ subtitles }: Menus, index: number | null): string {
  if (index === null) return "Off";
  const name = subtitles[index] ?? "";
  return name === "" ? `Track ${index + 1}` : name;
}

function tickOf({ time, isScene, color }: Mark, duration: number): HTMLElement {
  const tick = create("span", { class: isScene ? "scene-mark" : "marker" });
  tick.style.left = `${(100 * time) / duration}%`;
  tick.style.backgroundColor = color ?? "";
  return tick;
}

function icon(outline: string): SVGElement {
  const namespace = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(namespace, "svg");
  const path = document.createElementNS(namespace, "path");
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.ariaHidden = "true";
  path.setAttribute("d", outline);
  svg.append(path);
  return svg;
}
