import type { Action } from "../types.js";

/** What the controls show of a player. */
export type Readout = Pick<
  HTMLMediaElement,
  "currentTime" | "duration" | "paused" | "ended" | "volume" | "muted" | "readyState" | "buffered"
>;

/**
 * Gives an element the properties by which media-chrome drives a `<video>`.
 *
 * The player's own properties will not do, since they act as the host, whom nothing is forbidden.
 */
export function actAsMedia(
  element: HTMLElement,
  player: Readout,
  act: (action: Action) => void,
): void {
  const setters: Partial<Record<keyof Readout, (value: never) => Action>> = {
    currentTime: (time: number) => ({ Seek: time }),
    volume: (volume: number) => ({ SetVolume: volume }),
    muted: (muted: boolean) => (muted ? "Mute" : "Unmute"),
  };
  const names = "currentTime duration paused ended volume muted readyState buffered".split(" ");
  for (const name of names as (keyof Readout)[]) {
    Object.defineProperty(element, name, {
      get: () => player[name],
      set: (value: never) => {
        const action = setters[name]?.(value);
        if (action !== undefined && value !== player[name]) act(action);
      },
    });
  }
  Object.assign(element, { play: act.bind(null, "Play"), pause: act.bind(null, "Pause") });
}
