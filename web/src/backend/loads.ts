import { LoadError } from "./errors.js";

type Outcome = { value: unknown } | { error: LoadError } | "pending";

/** Lets the engine, which cannot await, ask again and again for things that take time to load. */
export class Loads {
  readonly #outcomes = new Map<string, Outcome>();
  readonly #onSettled: () => void;
  #pending = 0;

  constructor(onSettled: () => void) {
    this.#onSettled = onSettled;
  }

  get isBusy(): boolean {
    return this.#pending > 0;
  }

  /** Calls `load` once for each key. Returns `undefined` until it is done, and throws its error. */
  poll<T>(key: string, load: () => Promise<T>): T | undefined {
    const outcome = this.#outcomes.get(key);
    if (outcome === undefined) void this.#start(key, load);
    if (outcome === undefined || outcome === "pending") return undefined;
    if ("error" in outcome) throw outcome.error;
    return outcome.value as T;
  }

  forgetErrors(): void {
    for (const [key, outcome] of this.#outcomes) {
      if (outcome !== "pending" && "error" in outcome) this.#outcomes.delete(key);
    }
  }

  async #start(key: string, load: () => Promise<unknown>): Promise<void> {
    this.#outcomes.set(key, "pending");
    this.#pending += 1;
    const outcome = await load().then(
      (value) => ({ value }),
      (error: unknown) => ({ error: LoadError.from(error) }),
    );
    this.#outcomes.set(key, outcome);
    this.#pending -= 1;
    if (!this.isBusy) this.#onSettled();
  }
}
