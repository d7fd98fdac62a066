/**
 * Plays video in `<video>` elements that are not in the page, and captures each frame they show.
 *
 * The painter draws a captured frame only once the engine has laid out that frame's overlays. So
 * the two always reach the screen together, and the frames by which an element overshoots a cut or
 * a pause are never seen.
 */

import type { Bitmap } from "./bitmaps.js";
import { LoadError } from "./errors.js";
import type { Media } from "./media.js";
import type { Output, Videos } from "./videos.js";

/** WebM rounds the times of frames to a millisecond. */
const ROUNDING = 0.0015;
/** With no capture for this many seconds of video, as in a hidden tab, playback goes on without. */
const LONGEST_WITHOUT_PICTURE = 0.25;
/** After a seek, a picture with another time than expected is taken for stale for this long. */
const STALE_PICTURE_MS = 500;
/** An inset that is further behind its time than this many seconds seeks rather than hurries. */
const LARGEST_DRIFT = 0.5;
/** An inset that is further ahead of its time than this many seconds waits. */
const LARGEST_LEAD = 0.1;
/** An inset whose time has not changed for this long is standing still. */
const STILL_MS = 150;

export interface Capture {
  frame: number;
  bitmap: Bitmap | undefined;
}

interface Seek {
  time: number;
  /** Whether the element has been told. It cannot be until it has read the header. */
  hasBegun?: boolean;
  /** Whether the browser has said that it shows the frame. */
  isPresented?: true;
  /** When the element said that it was there, by `performance.now()`. */
  arrivedAt?: number;
}

/** The time that an inset is to show. */
interface Pace {
  time: number;
  /** By `performance.now()`. */
  changedAt: number;
  /** Whether the element has sought it, after it stood still. */
  isConfirmed?: true;
}

/** One `<video>` element. The engine calls its methods, and its times are the engine's. */
export class Video {
  error: LoadError | undefined;
  isStarting = false;

  readonly #element = document.createElement("video");
  readonly #closed = new AbortController();
  readonly #owner: Videos;
  #isAttached = false;
  /** The element's `currentTime` at the engine's time 0. */
  #origin = 0;
  #captures: Capture[] = [];
  /** The frame that was captured last, or that is being sought. */
  #frame = 0;
  /** Whether the last picture bore its own time. Otherwise it may be of the frame before. */
  #isCaptureCertain = true;
  #seek: Seek | undefined;
  #frameCallback = 0;
  #rate: number | undefined;
  /** The rate at which it is to start in this update, ahead of a cut to it. */
  #headStart: number | undefined;
  /** When it would have shown its next frame, had it started at once. By `performance.now()`. */
  #nextFrameDue: number | undefined;
  /** Whether the engine has been showing its frames. */
  #wasRunning = false;
  #pace: Pace | undefined;

  constructor(
    readonly media: Media,
    owner: Videos,
    onClose: () => void,
  ) {
    this.#owner = owner;
    const [element, { signal }] = [this.#element, this.#closed];
    Object.assign(element, { crossOrigin: "anonymous", playsInline: true, preload: "metadata" });
    const on = (type: string, listener: () => void) => {
      element.addEventListener(type, listener, { signal });
      element.addEventListener(type, owner.listener.onChange.bind(owner.listener), { signal });
    };
    on("loadedmetadata", this.#beginSeek.bind(this));
    on("seeked", this.#finishSeek.bind(this));
    on("error", () => (this.error ??= errorOf(element)));
    signal.addEventListener("abort", onClose);
    this.#watchFrames();
    void this.#attach();
  }

  get isSeeking(): boolean {
    return this.#seek !== undefined;
  }

  get isStarved(): boolean {
    const { ended, readyState } = this.#element;
    return !this.#seek && !ended && readyState < HTMLMediaElement.HAVE_FUTURE_DATA;
  }

  /** How far it has played. That stays within the frame last captured, which the engine then shows. */
  get position(): number {
    const { frames } = this.media.probed;
    if (this.#seek) return this.#seek.time;
    if (this.#element.ended) return frames.duration;
    const [time, end] = [this.#time, frames.startOf(this.#frame + 1)];
    if (!this.#hasPicture || time > end + LONGEST_WITHOUT_PICTURE) return time;
    return Math.max(Math.min(time, end - ROUNDING), frames.startOf(this.#frame));
  }

  seek(frame: number, time: number): void {
    this.#dropCaptures();
    [this.#frame, this.#seek, this.#nextFrameDue] = [frame, { time }, undefined];
    this.#element.pause();
    this.#beginSeek();
  }

  setRate(rate: number | undefined): void {
    this.#rate = rate;
  }

  expectCut(after: number, rate: number): void {
    if (after < this.#owner.startDelay) this.#headStart = rate;
  }

  keepPace(time: number): void {
    if (time !== this.#pace?.time) this.#pace = { time, changedAt: performance.now() };
  }

  takeCapture(): Capture | undefined {
    return this.#captures.shift();
  }

  buffered(): number[] {
    const { buffered } = this.#element;
    const { length } = buffered;
    const ranges = Array.from({ length }, (_, index) => [
      buffered.start(index),
      buffered.end(index),
    ]);
    return ranges.flat().map((it) => Math.max(it - this.#origin, 0));
  }

  settle(output: Output): void {
    this.#finishSeek();
    const element = this.#element;
    const ownRate = this.#pace ? this.#rateOfInset(this.#pace, output.rate) : this.#rate;
    const [rate, wasRunning] = [ownRate ?? this.#headStart, this.#wasRunning];
    [this.#headStart, this.#wasRunning] = [undefined, this.#rate !== undefined];
    // An element that has ended would start again from the beginning.
    if (rate === undefined || this.#seek || this.error || element.ended) {
      if (element.paused) return;
      element.pause();
      this.#nextFrameDue = undefined;
      if (wasRunning && !this.#isCaptureCertain && !this.#seek) this.#confirm(output.frame);
      return;
    }
    element.muted = output.muted || this.#pace !== undefined;
    element.volume = output.volume;
    if (element.playbackRate !== rate) element.playbackRate = rate;
    if (element.paused && !this.isStarting) void this.#play();
  }

  close(): void {
    this.#closed.abort();
    this.#dropCaptures();
    // Only this makes a browser let go of the decoder and the connection at once.
    this.#element.removeAttribute("src");
    this.#element.load();
  }

  get #time(): number {
    return this.#element.currentTime - this.#origin;
  }

  get #hasPicture(): boolean {
    return this.media.probed.header.videoCodec !== undefined;
  }

  async #attach(): Promise<void> {
    const fail = (error: unknown) => {
      this.error ??= LoadError.from(error);
      this.#owner.listener.onChange();
    };
    try {
      this.#origin = await this.media.attach(this.#element, this.#closed.signal, fail);
      this.#isAttached = true;
      this.#beginSeek();
    } catch (error) {
      fail(error);
    }
  }

  async #play(): Promise<void> {
    this.isStarting = true;
    this.#element.preload = "auto";
    // Chromium shows an element outside the page only four frames a second, unless its callback
    // was asked for lately.
    this.#watchFrames();
    const { frames, header } = this.media.probed;
    const shownFor = frames.startOf(this.#frame + 1) - frames.startOf(this.#frame);
    const isSteady = shownFor < 2 / header.frameRate && !this.#pace;
    const wait = (1000 * shownFor) / this.#element.playbackRate;
    this.#nextFrameDue = isSteady ? performance.now() + wait : undefined;
    try {
      await this.#element.play();
    } catch (error) {
      // Any other reason is a pause, or is reported by the element's `error` event.
      const isBlocked = error instanceof DOMException && error.name === "NotAllowedError";
      if (isBlocked && !this.#pace) this.#owner.listener.onBlocked();
    }
    this.isStarting = false;
    this.#owner.listener.onChange();
  }

  /** A still picture must be the right one, and a seek is exact in every browser. */
  #confirm(frame: number): void {
    const { frames } = this.media.probed;
    const middle = (frames.startOf(frame) + frames.startOf(frame + 1)) / 2;
    if (middle - frames.startOf(frame) < LONGEST_WITHOUT_PICTURE) this.seek(frame, middle);
  }

  #beginSeek(): void {
    const isOpen = this.#isAttached && this.#element.readyState >= HTMLMediaElement.HAVE_METADATA;
    if (!isOpen || !this.#seek || this.#seek.hasBegun) return;
    this.#seek.hasBegun = true;
    this.#watchFrames();
    this.#element.currentTime = this.#seek.time + this.#origin;
  }

  #finishSeek(): void {
    const [seek, { seeking, readyState }] = [this.#seek, this.#element];
    if (!seek?.hasBegun || seeking || readyState < HTMLMediaElement.HAVE_CURRENT_DATA) return;
    seek.arrivedAt ??= performance.now();
    const picture = this.#grab();
    const isExpected =
      picture && (seek.isPresented ?? this.#frameAt(picture.timestamp / 1e6) === this.#frame);
    const isOverdue = performance.now() - seek.arrivedAt > STALE_PICTURE_MS;
    if (this.#hasPicture && !isExpected && !isOverdue) {
      picture?.close();
      return;
    }
    this.#seek = undefined;
    this.#capture(this.#frame, picture);
    this.#owner.listener.onChange();
  }

  #watchFrames(): void {
    this.#element.cancelVideoFrameCallback(this.#frameCallback);
    this.#frameCallback = this.#element.requestVideoFrameCallback((_, { mediaTime }) => {
      if (this.#closed.signal.aborted) return;
      this.#watchFrames();
      if (!this.#seek) this.#capturePresented(mediaTime);
      else if (this.#seek.hasBegun && this.#frameAt(mediaTime) === this.#frame) {
        this.#seek.isPresented = true;
        this.#finishSeek();
      }
    });
  }

  #capturePresented(mediaTime: number): void {
    const picture = this.#grab();
    if (!picture) return;
    // The element may have moved on since the callback was queued. Chromium then says so in the
    // picture's own timestamp. Firefox's is not in microseconds, and is always the earlier one.
    const stamped = picture.timestamp / 1e6;
    const frame = this.#frameAt(Math.max(stamped, mediaTime));
    this.#isCaptureCertain = stamped > mediaTime - ROUNDING;
    if (frame <= this.#frame) {
      picture.close();
      return;
    }
    if (this.#nextFrameDue !== undefined) {
      this.#owner.noteStartDelay((performance.now() - this.#nextFrameDue) / 1000);
      this.#nextFrameDue = undefined;
    }
    this.#capture(frame, picture);
  }

  #frameAt(elementTime: number): number {
    return this.media.probed.frames.frameAt(elementTime - this.#origin + ROUNDING);
  }

  #grab(): VideoFrame | undefined {
    try {
      return new VideoFrame(this.#element);
    } catch {
      // The file has only sound, or the browser has stopped decoding pictures for a hidden tab.
      return undefined;
    }
  }

  #capture(frame: number, picture: VideoFrame | undefined): void {
    this.#frame = frame;
    this.#captures.push({ frame, bitmap: picture && this.#owner.bitmaps.addFrame(picture) });
  }

  #dropCaptures(): void {
    for (const { bitmap } of this.#captures.splice(0)) bitmap?.close();
  }

  /** The speed at which an inset stays just ahead of its time, or `undefined` to have it wait. */
  #rateOfInset(pace: Pace, rate: number): number | undefined {
    if (this.#seek || pace.isConfirmed) return undefined;
    const [lag, frame] = [pace.time - this.#time, this.#frameAt(pace.time + this.#origin)];
    if (performance.now() - pace.changedAt > STILL_MS) {
      pace.isConfirmed = true;
      this.#confirm(frame);
      return undefined;
    }
    if (lag > LARGEST_DRIFT) this.seek(frame, pace.time);
    if (lag < -LARGEST_LEAD) return undefined;
    return lag > 0 ? rate * 1.5 : rate;
  }
}

function errorOf({ error }: HTMLVideoElement): LoadError {
  const detail = error?.message ? ` (${error.message})` : "";
  switch (error?.code) {
    case MediaError.MEDIA_ERR_NETWORK:
      return new LoadError("network", `the connection was lost${detail}`);
    case MediaError.MEDIA_ERR_SRC_NOT_SUPPORTED:
      return new LoadError("unsupported", `this browser cannot play it${detail}`);
    default:
      return new LoadError("decode", `it cannot be decoded${detail}`);
  }
}
