import "media-chrome/media-controller.js";

import { ControlBar } from "./controls/bar.js";
import { actAsMedia, type Readout } from "./controls/viewer-media.js";
import { create } from "./dom.js";
import { NoticeBar } from "./notice.js";
import { setAttribute, setText } from "./paint/style.js";
import css from "./player.css";
import { hasPicture, type Menus, type State } from "./state.js";
import type { Action } from "./types.js";

export interface Shown {
  state: State;
  menus: Menus;
  poster: string | undefined;
  notice: string | undefined;
  hasControls: boolean;
  hasPlayButton: boolean;
}

let sheet: CSSStyleSheet | undefined;

/** All that is in a player's shadow root: the stage that is painted on, and what surrounds it. */
export class View {
  readonly stage = create("div", { class: "stage", slot: "media", tabindex: "0", role: "group" });

  readonly #controller: HTMLElement;
  readonly #bar: ControlBar;
  readonly #poster = create("img", { class: "poster", alt: "", hidden: "" });
  readonly #playButton = create("button", { class: "start", "aria-label": "Start", hidden: "" });
  readonly #spinner = create("div", { class: "spinner", hidden: "" });
  readonly #error = create("p", { class: "error", role: "alert", tabindex: "0", hidden: "" });
  readonly #notices = create(
    "div",
    { class: "notices" },
    this.#spinner,
    this.#playButton,
    this.#error,
  );
  readonly #notice = new NoticeBar(this.stage.focus.bind(this.stage, { preventScroll: true }));
  #isFullscreen = false;

  constructor(
    private readonly root: ShadowRoot,
    player: Readout,
    act: (action: Action, byViewer: boolean) => void,
  ) {
    const actAsViewer = (action: Action) => {
      act(action, true);
    };
    actAsMedia(this.stage, player, actAsViewer);
    this.#bar = new ControlBar(actAsViewer);
    this.stage.append(this.#poster);
    this.#notices.append(this.#notice.element);
    // The engine has the keys and the clicks on the picture, and nothing is stored unasked.
    const off = [
      "nohotkeys",
      "gesturesdisabled",
      "novolumepref",
      "nomutedpref",
      "noautoseektolive",
    ];
    this.#controller = create(
      "media-controller",
      { autohide: "-1", ...Object.fromEntries(off.map((it) => [it, ""])) },
      this.stage,
      this.#notices,
      ...this.#bar.menus,
      this.#bar.element,
    );
    this.#playButton.addEventListener("click", () => {
      this.stage.focus({ preventScroll: true });
      actAsViewer("Play");
    });
    this.#controller.addEventListener("fullscreenchange", () => {
      this.#isFullscreen = root.fullscreenElement !== null;
      act({ SetViewMode: ["Fullscreen", this.#isFullscreen] }, false);
    });
    if (!sheet) (sheet = new CSSStyleSheet()).replaceSync(css);
    root.adoptedStyleSheets = [sheet];
    root.append(this.#controller);
  }

  show({ state, menus, poster, notice, hasControls, hasPlayButton }: Shown): void {
    const [width, height] = state.size;
    const ratio = width > 0 && height > 0 ? `${width} / ${height}` : "";
    if (this.stage.style.aspectRatio !== ratio) this.stage.style.aspectRatio = ratio;
    setAttribute(this.stage, "aria-label", menus.title || "Video");
    // media-chrome makes each player a landmark of the same name, which tells nobody anything.
    setAttribute(this.#controller, "role", undefined);
    setAttribute(this.#controller, "aria-label", undefined);
    this.#controller.classList.toggle("has-controls", hasControls);
    this.#bar.show(state, menus);

    setAttribute(this.#poster, "src", poster);
    this.#notice.show(notice);
    setText(this.#error, state.error ?? "");
    for (const [element, isShown] of [
      [this.#poster, poster !== undefined],
      [this.#playButton, hasPlayButton && hasPicture(state)],
      [
        this.#spinner,
        state.status === "loading" || (state.buffering && state.status === "playing"),
      ],
      [this.#error, state.status === "failed"],
    ] as const) {
      element.toggleAttribute("hidden", !isShown);
    }
  }

  /** Enters or leaves fullscreen, as an action has asked. Returns whether the browser let it. */
  async setFullscreen(on: boolean): Promise<boolean> {
    if (on === this.#isFullscreen) return true;
    try {
      await (on ? this.#controller.requestFullscreen() : document.exitFullscreen());
      return true;
    } catch {
      return false;
    }
  }

  /** Shows a plain `<video>` in place of all else, or, without one, the player again. */
  showPlain(video: HTMLVideoElement | undefined): void {
    this.#controller.toggleAttribute("hidden", video !== undefined);
    (video ? this.root : this.#notices).append(this.#notice.element);
    if (video) this.root.append(video);
  }
}
