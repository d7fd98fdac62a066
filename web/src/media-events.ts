import type { PlayerEvent } from "./types.js";

/** The events of a `<video>` that stand for each of the engine's. */
const MEDIA_EVENTS = new Map([
  ["source:load_start", ["loadstart"]],
  ["source:duration", ["durationchange"]],
  ["source:resize", ["resize"]],
  ["source:progress", ["progress"]],
  ["source:first_frame", ["loadedmetadata", "loadeddata"]],
  ["source:can_play", ["canplay"]],
  ["source:can_play_through", ["canplaythrough"]],
  ["playback:play", ["play"]],
  ["playback:pause", ["timeupdate", "pause"]],
  ["playback:seeking", ["seeking"]],
  ["playback:seeked", ["timeupdate", "seeked"]],
  ["playback:ended", ["timeupdate", "pause", "ended"]],
  ["playback:volume", ["volumechange"]],
  ["playback:rate", ["ratechange"]],
]);

export function mediaEventsOf({ event, data }: PlayerEvent): string[] {
  if (event === "player:error") return data["fatal"] ? ["error"] : [];
  if (event === "playback:buffering") return data["on"] ? ["waiting"] : [];
  return MEDIA_EVENTS.get(event) ?? [];
}
