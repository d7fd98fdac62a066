import type { PackedVideo } from "../packed-video.js";
import { LoadError } from "./errors.js";
import { LiveStream } from "./live.js";
import type { Probed } from "./probe.js";
import type { RemoteFile } from "./remote-file.js";
import type { Video } from "./video.js";
import type { Videos } from "./videos.js";

const FIRST_PICTURE_TIMEOUT_MS = 5000;
/** A packed video of up to this size is fetched whole, which takes only one request. */
const SMALL_VIDEO_BYTES = 1 << 20;

/**
 * Gives an element its source, until `signal` aborts. It resolves to the element's `currentTime` at
 * the engine's time 0.
 */
export type Attach = (
  element: HTMLVideoElement,
  signal: AbortSignal,
  onError: (error: unknown) => void,
) => Promise<number>;

/** A media file or a stream whose header has been read. The engine calls its methods. */
export class Media {
  readonly #videos: Videos;

  constructor(
    readonly probed: Probed,
    readonly attach: Attach,
    videos: Videos,
  ) {
    this.#videos = videos;
  }

  /** The `MediaHeader` as JSON. */
  describe(): string {
    return JSON.stringify(this.probed.header);
  }

  frameStarts(): Float64Array {
    return this.probed.frames.starts;
  }

  /** See `LiveStream.window`. It is empty for media that never was live. */
  liveWindow(): Float64Array {
    const { frames } = this.probed;
    return Float64Array.from(frames instanceof LiveStream ? frames.window : []);
  }

  /** The start and the end of each range that one of its elements holds. */
  buffered(): Float64Array {
    return Float64Array.from(this.#videos.of(this).flatMap((it) => it.buffered()));
  }

  openVideo(): Video {
    return this.#videos.open(this);
  }
}

/**
 * The browser fetches a whole file by itself. It cannot be pointed at a part of one, such as a
 * second video in a pack, nor seek in a file whose server has no ranges. Those become blobs, unless
 * they are large and can be fed to it piece by piece.
 */
export function attachFile(file: RemoteFile, start: number, end: number, probed: Probed): Attach {
  let blob: Promise<Blob> | undefined;
  let packed: Promise<PackedVideo | undefined> | undefined;
  return async (element, signal, onError) => {
    if (start === 0 && !file.whole) {
      element.src = file.url;
      return probed.origin;
    }
    if (!file.whole && end - start > SMALL_VIDEO_BYTES) {
      packed ??= openPacked(file, start, end).catch((error: unknown) => {
        packed = undefined;
        throw error;
      });
      const video = await packed;
      signal.throwIfAborted();
      if (video) {
        await video.attach(element, probed.origin + probed.header.duration, signal, onError);
        return probed.origin + video.shift;
      }
    }
    blob ??= file.slice(start, end).catch((error: unknown) => {
      blob = undefined;
      throw error;
    });
    const part = await blob;
    signal.throwIfAborted();
    const url = (element.src = URL.createObjectURL(part));
    signal.addEventListener("abort", () => {
      URL.revokeObjectURL(url);
    });
    return probed.origin;
  };
}

async function openPacked(file: RemoteFile, start: number, end: number) {
  const { PackedVideo } = await import("../packed-video.js");
  return PackedVideo.open(end - start, (from, to) => file.peek(start + from, start + to));
}

export function attachStream(url: string, { firstPicture, frames }: Probed): Attach {
  return async (element, signal, onError) => {
    const { default: Hls } = await import("hls.js");
    signal.throwIfAborted();
    if (!Hls.isSupported()) {
      element.src = url;
      return 0;
    }
    // An element that waits at the target of a cut needs little. It gets more once it plays.
    const hls = new Hls({ startPosition: 0, maxBufferLength: 2, maxMaxBufferLength: 2 });
    element.addEventListener("play", () => {
      Object.assign(hls.config, { maxBufferLength: 30, maxMaxBufferLength: 60 });
    });
    signal.addEventListener("abort", hls.destroy.bind(hls));
    hls.on(Hls.Events.ERROR, (_, { fatal, type, details }) => {
      const kind = type === Hls.ErrorTypes.NETWORK_ERROR ? "network" : "decode";
      if (fatal) onError(new LoadError(kind, `the stream cannot be played (${details})`));
    });
    hls.loadSource(url);
    hls.attachMedia(element);
    if (frames instanceof LiveStream) {
      return new Promise((resolve) => {
        hls.once(Hls.Events.LEVEL_UPDATED, (_, { details }) => {
          resolve(frames.originIn(details));
        });
      });
    }
    // hls.js shifts the stream's times by an amount that it takes from the first segment it loads.
    // So every element loads the stream's first, and sees where that puts the first picture.
    return (await timeOfFirstPicture(element, signal)) - firstPicture;
  };
}

/** A hidden tab shows no picture, and the start of what is buffered is then the best guess. */
function timeOfFirstPicture(element: HTMLVideoElement, signal: AbortSignal): Promise<number> {
  return new Promise((resolve) => {
    element.requestVideoFrameCallback((_, { mediaTime }) => {
      resolve(mediaTime);
    });
    const guess = () => {
      const start = element.buffered.length > 0 ? element.buffered.start(0) : 0;
      const willShowPicture = element.videoWidth > 0 && !document.hidden;
      setTimeout(resolve, willShowPicture ? FIRST_PICTURE_TIMEOUT_MS : 0, start);
    };
    element.addEventListener("loadeddata", guess, { signal, once: true });
  });
}
