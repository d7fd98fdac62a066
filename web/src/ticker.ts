/** After a change, updates keep coming for every frame of the display for this long. */
const BUSY_MS = 300;
/** How often timers and delays are looked at while the screen stands still, or is hidden. */
const IDLE_MS = 100;

/** Calls `tick` for every frame of the display while things change, and seldom otherwise. */
export class Ticker {
  #busyUntil = 0;
  #frame: number | undefined;
  #timer: number | undefined;
  #isStopped = false;

  constructor(private readonly tick: () => void) {}

  wake(): void {
    this.#busyUntil = performance.now() + BUSY_MS;
    this.#schedule();
  }

  stop(): void {
    this.#isStopped = true;
    this.#cancel();
  }

  #schedule(): void {
    if (this.#isStopped) return;
    // A hidden tab has no animation frames, so the timer always runs too.
    this.#timer ??= window.setTimeout(this.#run, IDLE_MS);
    if (performance.now() < this.#busyUntil) this.#frame ??= requestAnimationFrame(this.#run);
  }

  readonly #run = (): void => {
    this.#cancel();
    this.tick();
    this.#schedule();
  };

  #cancel(): void {
    if (this.#frame !== undefined) cancelAnimationFrame(this.#frame);
    clearTimeout(this.#timer);
    this.#frame = this.#timer = undefined;
  }
}
