/** Keeps a SCORM platform up to date with one engine, and says what the learner should know. */

import type { Engine } from "../../build/engine.js";
import { messageOf } from "../backend/errors.js";
import type { PlayerEvent } from "../types.js";
import { ScormApi } from "./scorm-api.js";
import type { Results } from "./scorm-model.js";
import { ScormRecord } from "./scorm.js";

/** Many platforms block the page while they commit, so the position alone is sent seldom. */
const COMMIT_INTERVAL_MS = 30_000;
const COMMITTING_EVENTS = new Set([
  ...["player:ready", "question:answered", "lesson:complete"],
  ...["action:restart", "playback:ended", "scene:end"],
]);

export interface Notice {
  text: string;
  isError: boolean;
}

export class ScormReporter {
  notice: Notice | undefined;
  readonly #record: ScormRecord | undefined;
  /** Sends the progress, while there is an engine. */
  #commit: (() => void) | undefined;

  /** `version` is the element's attribute. */
  constructor(version: string) {
    try {
      if (version !== "" && version !== "1.2" && version !== "2004") {
        throw new Error("the attribute `scorm` must be 1.2 or 2004");
      }
      const api = ScormApi.connect(version || "1.2");
      this.#record = api && new ScormRecord(api);
      this.#record?.begin();
    } catch (error) {
      const text = `Your marks may not be recorded: SCORM did not start (${messageOf(error)}).`;
      this.notice = { text, isError: true };
      return;
    }
    if (!this.#record) {
      const text = "Your marks are not recorded, since no learning platform opened this lesson.";
      this.notice = { text, isError: false };
    } else if (this.isReadOnly) {
      this.notice = { text: "This is a review, so nothing is recorded.", isError: false };
    }
  }

  get hasPlatform(): boolean {
    return this.#record !== undefined;
  }

  get isReadOnly(): boolean {
    return this.#record?.isReadOnly ?? false;
  }

  get suspendData(): string | undefined {
    return this.#record?.suspendData;
  }

  /** Reports until `signal` aborts. `onChange` is called when there may be another notice. */
  start(engine: Engine, position: () => number, onChange: () => void, signal: AbortSignal): void {
    const record = this.#record;
    if (!record || record.isReadOnly) return;
    const commit = (this.#commit = () => {
      if (signal.aborted || record.api.isOver) return;
      this.#write(record, engine, position());
      onChange();
    });
    record.api.onLeave = commit;
    const timer = setInterval(commit, COMMIT_INTERVAL_MS);
    document.addEventListener("visibilitychange", commit, { signal });
    signal.addEventListener("abort", () => {
      clearInterval(timer);
      if (record.api.onLeave === commit) record.api.onLeave = undefined;
    });
  }

  hear(events: PlayerEvent[]): void {
    if (events.some((it) => COMMITTING_EVENTS.has(it.event))) this.commit();
  }

  commit(): void {
    this.#commit?.();
  }

  #write(record: ScormRecord, engine: Engine, position: number): void {
    const json = engine.results();
    if (json === undefined) return;
    const suspendData = engine.suspendData(record.model.mostSuspendData);
    const refusal = record.write({ results: JSON.parse(json) as Results, position, suspendData });
    const text = refusal
      ? `The learning platform has not taken all of your progress (${refusal.message}).`
      : suspendData === undefined &&
        "This lesson is too long for the learning platform to keep your place in it.";
    this.notice = text ? { text, isError: true } : undefined;
  }
}
