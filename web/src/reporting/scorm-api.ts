/** Finds a learning platform's SCORM API, and calls it in the same way for both versions. */

import { messageOf } from "../backend/errors.js";

export type ScormVersion = "1.2" | "2004";

type Method = "Initialize" | "GetValue" | "SetValue" | "Commit" | "Terminate" | ErrorMethod;
type ErrorMethod = "GetLastError" | "GetErrorString";
type Adapter = Record<
  string,
  ((...values: string[]) => string | number | boolean | null | undefined) | undefined
>;

/** The platform has not done what it was asked. The message gives its reason. */
export class Refusal extends Error {}

/** SCORM allows one session for each page, so this outlives players and their sources. */
let shared: ScormApi | undefined;

export class ScormApi {
  /** Called when the page goes, before the session ends. */
  onLeave: (() => void) | undefined;
  /** Whether the session has ended. A closing page may still hear that it is hidden. */
  isOver = false;
  readonly #startedAt = Date.now();

  private constructor(
    readonly version: ScormVersion,
    private readonly adapter: Adapter,
  ) {
    this.#require("Initialize", "");
    window.addEventListener("pagehide", ({ persisted }) => {
      this.onLeave?.();
      // A page that the browser keeps for its Back button may go on.
      this.isOver = !persisted;
      if (this.isOver) this.#call("Terminate", "");
    });
  }

  /** Returns `undefined` if there is no platform. Throws a `Refusal` if it does not start. */
  static connect(version: ScormVersion): ScormApi | undefined {
    const adapter = shared ? undefined : findAdapter(version === "1.2" ? "API" : "API_1484_11");
    return (shared ??= adapter && new ScormApi(version, adapter));
  }

  get sessionSeconds(): number {
    return Math.max(Date.now() - this.#startedAt, 0) / 1000;
  }

  /** Empty if the platform has no such value. */
  get(element: string): string {
    try {
      return this.#call("GetValue", element);
    } catch {
      return "";
    }
  }

  set(element: string, value: string): void {
    this.#require("SetValue", element, value);
  }

  commit(): void {
    this.#require("Commit", "");
  }

  #require(method: Method, ...values: [string, string?]): void {
    if (this.#call(method, ...values.filter((it) => it !== undefined)) === "true") return;
    const code = this.#call("GetLastError");
    const reason = `error ${code}: ${this.#call("GetErrorString", code)}`;
    throw new Refusal(`${values[0] || method}, ${reason}`);
  }

  /** Some platforms return numbers and booleans, where the standard has text. */
  #call(method: Method, ...values: string[]): string {
    const olderName = method === "Terminate" ? "LMSFinish" : `LMS${method}`;
    try {
      const result = this.adapter[this.version === "1.2" ? olderName : method]?.(...values);
      return String(result ?? "");
    } catch (error) {
      throw new Refusal(`${method}: ${messageOf(error)}`);
    }
  }
}

/** Looks in this window and the frames around it, and then in those that opened it. */
function findAdapter(name: string): Adapter | undefined {
  const windows = new Set<Window>([window]);
  // A set is walked in the order in which it is filled, and visits no window twice.
  for (const it of windows) {
    try {
      const adapter = Reflect.get(it, name) as Adapter | undefined;
      if (adapter?.["LMSInitialize"] ?? adapter?.["Initialize"]) return adapter;
    } catch {
      // The window is of another origin. One further out may be of ours again.
    }
    for (const next of [it.parent as Window | null, it.opener as Window | null]) {
      if (next) windows.add(next);
    }
  }
  return undefined;
}
