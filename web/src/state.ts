/** What the engine says of a player after each update. `crates/web/src/state.rs` writes these. */

import type { Painting } from "./paint/figures.js";
import type { PlayerEvent } from "./types.js";

export interface State {
  status: "loading" | "playing" | "paused" | "ended" | "failed" | "empty";
  error: string | null;
  frame: number;
  position: number;
  duration: number;
  size: [number, number];
  rate: number;
  volume: number;
  muted: boolean;
  hasSound: boolean;
  looping: boolean;
  seeking: boolean;
  buffering: boolean;
  fullscreen: boolean;
}

/** A scene or a marker. */
export interface Mark {
  time: number;
  label: string;
  isScene: boolean;
  color: string | null;
}

export type Control =
  "play" | "pause" | "seek" | "rate" | "volume" | "mute" | "subtitles" | "fullscreen";

export interface Menus {
  title: string;
  marks: Mark[];
  subtitles: string[];
  selectedSubtitle: number | null;
  /** The controls whose action the project forbids. */
  blocked: Control[];
}

export interface Update {
  state: State;
  menus: Menus;
  /** The id of the bitmap of the project's poster. */
  poster: number | null;
  /** `null` while the screen is to stay as it is. */
  screen: Painting | null;
  events: PlayerEvent[];
  /** Why xAPI statements are waiting or have been lost. */
  xapiError: string | null;
}

/** What a player keeps from one source to the next. */
export type Settings = Pick<State, "rate" | "volume" | "muted" | "looping">;

export const NO_MENUS: Menus = {
  title: "",
  marks: [],
  subtitles: [],
  selectedSubtitle: null,
  blocked: [],
};

export function initialState(status: State["status"], settings: Settings): State {
  const { rate, volume, muted, looping } = settings;
  return {
    ...{ status, error: null, frame: 0, position: 0, duration: 0, size: [0, 0] },
    ...{ rate, volume, muted, looping },
    ...{ hasSound: false, seeking: false, buffering: false, fullscreen: false },
  };
}

export function hasPicture({ status }: State): boolean {
  return status === "playing" || status === "paused" || status === "ended";
}
