/** What is left of a player when the engine cannot run: the browser's own `<video>`. */

import { create } from "./dom.js";
import type { Settings } from "./state.js";

const EVENTS = `loadstart durationchange resize progress loadedmetadata loadeddata canplay
  canplaythrough play playing pause waiting timeupdate seeking seeked ended volumechange ratechange
  error`.split(/\s+/);

export function createPlainVideo(
  source: string,
  settings: Settings,
  onEvent: (type: string) => void,
  signal: AbortSignal,
): HTMLVideoElement {
  const video = create("video", { class: "plain", controls: "", playsinline: "" });
  const { volume, muted, looping: loop, rate } = settings;
  Object.assign(video, { volume, muted, loop, defaultPlaybackRate: rate, playbackRate: rate });
  for (const type of EVENTS) video.addEventListener(type, onEvent.bind(null, type), { signal });
  signal.addEventListener("abort", () => {
    video.remove();
    video.removeAttribute("src");
    video.load();
  });
  void mainVideoOf(source, signal).then((url) => {
    if (!signal.aborted) video.src = url;
  });
  return video;
}

/** A pack is a video already. Of a scene file, it is the first video that it names. */
async function mainVideoOf(source: string, signal: AbortSignal): Promise<string> {
  if (!/\.ron($|[?#])/i.test(source)) return source;
  try {
    const response = await fetch(source, { signal });
    const name = /^(?:(?!\/\/).)*?\bvideo\s*:\s*"([^"]+)"/m.exec(await response.text())?.[1];
    return name === undefined ? source : new URL(name, response.url).href;
  } catch {
    // The element reports that it cannot play the scene file.
    return source;
  }
}
