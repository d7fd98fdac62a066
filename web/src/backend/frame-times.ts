import { LoadError } from "./errors.js";

/** Ten hours at 120 frames a second. A header can claim any length. */
const MOST_FRAMES = 4_320_000;

/** When each frame of a video starts, in seconds. */
export type Frames = Pick<FrameTimes, "starts" | "duration" | "startOf" | "frameAt">;

/** The frames of a video that has an end. */
export class FrameTimes {
  constructor(
    /** In order. The first frame is taken to start at 0. */
    readonly starts: Float64Array,
    readonly duration: number,
  ) {
    starts[0] = 0;
  }

  static steady(first: number, frameRate: number, duration: number): FrameTimes {
    const length = Math.max(Math.round((duration - first) * frameRate), 1);
    if (!(length <= MOST_FRAMES)) {
      throw new LoadError("unsupported", `it has more than the limit of ${MOST_FRAMES} frames`);
    }
    const starts = Float64Array.from({ length }, (_, frame) => first + frame / frameRate);
    return new FrameTimes(starts, duration);
  }

  startOf(frame: number): number {
    return this.starts[frame] ?? this.duration;
  }

  /** The frame that is on screen at a time. */
  frameAt(time: number): number {
    let [low, high] = [0, this.starts.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (this.startOf(middle) <= time) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
