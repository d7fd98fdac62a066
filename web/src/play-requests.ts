/** The promises that `play()` has returned, until it is known whether playback begins. */
export class PlayRequests {
  readonly #pending: { resolve: () => void; reject: (reason: unknown) => void }[] = [];

  add(): Promise<void> {
    return new Promise((resolve, reject) => this.#pending.push({ resolve, reject }));
  }

  resolve(): void {
    for (const { resolve } of this.#pending.splice(0)) resolve();
  }

  /** `name` is that of the error that a `<video>` would reject with. */
  reject(message: string, name: "AbortError" | "NotAllowedError" | "NotSupportedError"): void {
    for (const { reject } of this.#pending.splice(0)) reject(new DOMException(message, name));
  }

  /** Leaves the answer to a plain `<video>`. */
  handOver(video: HTMLVideoElement): void {
    for (const { resolve, reject } of this.#pending.splice(0)) video.play().then(resolve, reject);
  }
}
