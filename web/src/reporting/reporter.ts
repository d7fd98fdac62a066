/**
 * Reports one source to a learning platform: by SCORM, by xAPI, by both or not at all.
 *
 * The marks, the suspend data and the statements are all made by the engine. What is here is the
 * page's part: finding the platform, calling it, and knowing when the learner leaves.
 */

import type { Engine } from "../../build/engine.js";
import { messageOf } from "../backend/errors.js";
import type { PlayerEvent, XapiSettings } from "../types.js";
import { type Notice, ScormReporter } from "./scorm-reporter.js";
import { launchSettings, startXapi } from "./xapi-reporter.js";

export interface ReportingOptions {
  /** The element's attribute. */
  scorm: string | null;
  /** `true` takes the settings from the page's address. */
  xapi: () => XapiSettings | boolean;
  /** Whether the viewer allows local storage. */
  mayStore: () => boolean;
}

export class Reporter {
  readonly #scorm: ScormReporter | undefined;
  readonly #stopped = new AbortController();
  #endXapiSession: (() => void) | undefined;
  /** What holds for the whole visit, such as a wrong setting. */
  #lasting: Notice | undefined;
  #lastError: string | undefined;

  constructor(private readonly options: ReportingOptions) {
    this.#scorm = options.scorm === null ? undefined : new ScormReporter(options.scorm);
  }

  /** Whether a platform keeps the learner's place. Local storage may hold another learner's. */
  get keepsPlace(): boolean {
    return this.#scorm?.hasPlatform ?? false;
  }

  get suspendData(): string | undefined {
    return this.#scorm?.suspendData;
  }

  /** What the learner is to be told. */
  get notice(): Notice | undefined {
    const scorm = this.#scorm?.notice;
    // A package that was launched for xAPI has no need of a SCORM platform.
    const isNeedless = scorm?.isError === false && this.#endXapiSession !== undefined;
    return (isNeedless ? undefined : scorm) ?? this.#lasting;
  }

  /** Gives the notice once, if it is an error that is new. */
  takeError(): string | undefined {
    const [last, { notice }] = [this.#lastError, this];
    this.#lastError = notice?.isError ? notice.text : undefined;
    return this.#lastError === last ? undefined : this.#lastError;
  }

  noteUnreadablePlace(reason: string): void {
    const text = `The lesson starts from its beginning, since your place is unreadable (${reason}).`;
    this.#lasting = { text, isError: true };
  }

  start(engine: Engine, position: () => number, onChange: () => void): void {
    const [xapi, { mayStore }, { signal }] = [this.options.xapi(), this.options, this.#stopped];
    this.#scorm?.start(engine, position, onChange, signal);
    if (xapi === false || this.#scorm?.isReadOnly) return;
    const settings = xapi === true ? launchSettings() : xapi;
    try {
      if (settings) this.#endXapiSession = startXapi(engine, settings, mayStore, signal);
    } catch (error) {
      this.#lasting = { text: `Your marks are not recorded: ${messageOf(error)}.`, isError: true };
    }
    if (!settings && !this.#scorm) {
      const text = "Your marks are not recorded, since this page's link names no record store.";
      this.#lasting = { text, isError: false };
    }
  }

  hear(events: PlayerEvent[]): void {
    this.#scorm?.hear(events);
  }

  /** Sends what is left, unless the engine can no longer be used. */
  stop(hasEngine: boolean): void {
    if (hasEngine) {
      this.#scorm?.commit();
      this.#endXapiSession?.();
    }
    this.#stopped.abort();
  }
}
