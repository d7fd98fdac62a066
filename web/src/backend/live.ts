/**
 * Follows the playlist of a live HLS stream.
 *
 * The engine's time 0 is the start of the first playlist that was fetched. Each element has its own
 * hls.js, which counts from whichever playlist it fetched first. The numbers of the segments are
 * the same for all of them, and relate their times.
 */

import type { LevelDetails } from "hls.js";

import { LoadError } from "./errors.js";
import type { Frames } from "./frame-times.js";

/** The frames of a live stream are taken to be evenly spaced. */
export class LiveStream implements Frames {
  readonly starts = new Float64Array();

  private constructor(
    private playlist: LevelDetails,
    private readonly frameRate: number,
  ) {}

  /** Keeps fetching the playlist until `signal` aborts. */
  static async open(url: string, frameRate: number, signal: AbortSignal): Promise<LiveStream> {
    const { default: Hls } = await import("hls.js");
    signal.throwIfAborted();
    if (!Hls.isSupported()) {
      throw new LoadError("unsupported", "this browser lacks Media Source, which live HLS needs");
    }
    // Without an element, it fetches no segments.
    const hls = new Hls();
    signal.addEventListener("abort", hls.destroy.bind(hls));
    hls.loadSource(url);
    return new Promise((resolve, reject) => {
      let stream: LiveStream | undefined;
      hls.on(Hls.Events.LEVEL_UPDATED, (_, { details }) => {
        stream ??= new LiveStream(details, frameRate);
        stream.playlist = details;
        resolve(stream);
      });
      hls.on(Hls.Events.ERROR, (_, { fatal, details }) => {
        if (fatal) reject(new LoadError("network", `the stream cannot be played (${details})`));
      });
    });
  }

  get duration(): number {
    return this.playlist.edge;
  }

  /** The start and the end of what can be played, and a segment's length or, once it is over, 0. */
  get window(): number[] {
    const { fragmentStart, edge, targetduration, live } = this.playlist;
    return [fragmentStart, edge, live ? targetduration : 0];
  }

  startOf(frame: number): number {
    return frame / this.frameRate;
  }

  frameAt(time: number): number {
    return Math.max(Math.floor(time * this.frameRate), 0);
  }

  /** The engine's time 0 in the times of another hls.js, which has just fetched `other`. */
  originIn(other: LevelDetails): number {
    const { startSN, endSN, fragments, edge, targetduration } = this.playlist;
    const first = fragments[other.startSN - startSN];
    if (first) return other.fragmentStart - first.start;
    // One of the two playlists is a little newer.
    const segments = other.startSN - endSN - 1;
    return other.fragmentStart - (edge + segments * targetduration);
  }
}
