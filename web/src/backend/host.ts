import { type Bitmap, Bitmaps } from "./bitmaps.js";
import { Fonts } from "./fonts.js";
import { Loads } from "./loads.js";
import { attachFile, attachStream, Media } from "./media.js";
import { Post } from "./post.js";
import { probeFile, probeStream } from "./probe.js";
import { RemoteFile } from "./remote-file.js";
import { decodeSound, SoundEffects } from "./sounds.js";
import { TextMeasurer, type TextRequest } from "./text.js";
import { type VideoListener, Videos } from "./videos.js";

/**
 * What the page does for one player's engine. `crates/web/src/page.rs` declares these methods.
 *
 * A method that loads something returns `undefined` while that is on its way, and throws a
 * `LoadError` if it has failed. Bytes from the engine are a view of its memory, and must be copied
 * before they are kept.
 */
export class Host {
  readonly bitmaps = new Bitmaps();
  readonly fonts = new Fonts();
  readonly effects = new SoundEffects();
  readonly videos: Videos;
  readonly #loads: Loads;
  readonly #text = new TextMeasurer(this.fonts);
  readonly #closed = new AbortController();

  constructor(listener: VideoListener) {
    this.videos = new Videos(this.bitmaps, listener);
    this.#loads = new Loads(() => {
      // What was being decoded when the player closed has been added since.
      if (this.#closed.signal.aborted) this.close();
      else listener.onChange();
    });
  }

  resolveUrl(reference: string, base = document.baseURI): string {
    return URL.canParse(reference, base) ? new URL(reference, base).href : reference;
  }

  /** The engine allows only http, https and mailto, and only in answer to the viewer. */
  openUrl(url: string): void {
    // Opening it moves the focus, which the engine cannot be told of in the middle of an update.
    queueMicrotask(() => window.open(url, "_blank", "noopener"));
  }

  isLoading(): boolean {
    return this.#loads.isBusy;
  }

  forgetErrors(): void {
    this.#loads.forgetErrors();
  }

  fileSize(url: string): number | undefined {
    return this.#file(url)?.size;
  }

  /** Copies bytes from an offset within the file, and returns how many. */
  read(url: string, offset: number, into: Uint8Array): number | undefined {
    const file = this.#file(url);
    const bytes =
      file?.cached(offset) ??
      (file && this.#loads.poll(`bytes ${offset} ${url}`, () => file.load(offset)));
    const part = bytes?.subarray(0, into.length);
    if (part) into.set(part);
    return part?.length;
  }

  /** Reads the header of the media between two offsets of a file, or of a stream. */
  loadMedia(
    url: string,
    start: number,
    end: number | undefined,
    isHls: boolean,
  ): Media | undefined {
    const file = this.#file(url);
    return file && this.#media(file, start, end, isHls);
  }

  loadImage(key: string, bytes: Uint8Array): Bitmap | undefined {
    return this.#loads.poll(`image ${key}`, () => this.bitmaps.addImage(bytes.slice()));
  }

  loadSound(key: string, bytes: Uint8Array): AudioBuffer | undefined {
    return this.#loads.poll(`sound ${key}`, () => decodeSound(bytes.slice()));
  }

  loadFont(name: string, bytes: Uint8Array): string | undefined {
    return this.#loads.poll(`font ${name}`, () => this.fonts.add(name, bytes.slice()));
  }

  /** Takes a `TextRequest` and returns a `ShapedText`, both as JSON. */
  shapeText(request: string): string {
    return JSON.stringify(this.#text.shape(JSON.parse(request) as TextRequest));
  }

  playSound(sound: AudioBuffer, volume: number, repeat: boolean): void {
    this.effects.play(sound, volume, repeat);
  }

  stopSounds(): void {
    this.effects.stop();
  }

  /** `headers` is a list of pairs, as JSON. The request goes on after the player has closed. */
  post(url: string, headers: string, body: string, timeout: number): Post {
    const post = new Post();
    const sent = post.send(url, JSON.parse(headers) as [string, string][], body, timeout);
    void sent.then(this.videos.listener.onChange.bind(this.videos.listener));
    return post;
  }

  timestamp(): string {
    return new Date().toISOString();
  }

  fillRandom(bytes: Uint8Array<ArrayBuffer>): void {
    crypto.getRandomValues(bytes);
  }

  /** Fetches the beginning of a file, and the header of an MP4, while the engine is on its way. */
  prefetch(reference: string): void {
    const url = this.resolveUrl(reference);
    if (!/^https?:/.test(url)) return;
    this.#loads.poll(`file ${url}`, async () => {
      const file = await RemoteFile.open(url, this.#closed.signal);
      const isMp4 = new TextDecoder().decode(file.cached(4)?.subarray(0, 4)) === "ftyp";
      if (isMp4) this.#media(file, 0, undefined, false);
      return file;
    });
  }

  close(): void {
    this.#closed.abort();
    this.videos.closeAll();
    this.bitmaps.closeAll();
    this.effects.close();
    this.fonts.removeAll();
    this.#text.close();
  }

  #media(file: RemoteFile, start: number, end: number | undefined, isHls: boolean) {
    const { url } = file;
    return this.#loads.poll(`media ${start} ${url}`, async () => {
      const part = [file, start, end ?? file.size] as const;
      const probed = await (isHls ? probeStream(url, this.#closed.signal) : probeFile(...part));
      const attach = isHls ? attachStream(url, probed) : attachFile(...part, probed);
      return new Media(probed, attach, this.videos);
    });
  }

  #file(url: string): RemoteFile | undefined {
    return this.#loads.poll(`file ${url}`, () => RemoteFile.open(url, this.#closed.signal));
  }
}
