import type { Bitmaps } from "./bitmaps.js";
import type { Media } from "./media.js";
import { Video } from "./video.js";

/** Starting sooner than this many seconds before a cut could be heard. */
const LONGEST_HEAD_START = 0.08;

/** How the player as a whole is to sound and run. */
export interface Output {
  volume: number;
  muted: boolean;
  rate: number;
  /** The frame on screen. */
  frame: number;
}

export interface VideoListener {
  /** Something has happened that the engine should see soon. */
  onChange(): void;
  /** The browser has refused to play sound before the viewer has clicked. */
  onBlocked(): void;
}

/** The open videos of one player. */
export class Videos {
  readonly #open = new Set<Video>();
  #startDelays: number[] = [];

  constructor(
    readonly bitmaps: Bitmaps,
    readonly listener: VideoListener,
  ) {}

  /** Whether an element has been told to play, and has not yet said whether it will. */
  get isStarting(): boolean {
    return [...this.#open].some((it) => it.isStarting);
  }

  /** How many seconds an element takes to get going, by the median of the last few starts. */
  get startDelay(): number {
    const sorted = this.#startDelays.toSorted((a, b) => a - b);
    return Math.min(sorted[(sorted.length - 1) >> 1] ?? 0, LONGEST_HEAD_START);
  }

  noteStartDelay(seconds: number): void {
    this.#startDelays = [...this.#startDelays.slice(-4), seconds];
  }

  open(media: Media): Video {
    const video: Video = new Video(media, this, () => this.#open.delete(video));
    this.#open.add(video);
    return video;
  }

  of(media: Media): Video[] {
    return [...this.#open].filter((it) => it.media === media);
  }

  /** Starts and stops the elements. Within one update, the engine may change its mind. */
  settle(output: Output): void {
    for (const video of this.#open) video.settle(output);
  }

  closeAll(): void {
    for (const video of this.#open) video.close();
  }
}
