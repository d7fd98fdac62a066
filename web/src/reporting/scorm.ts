/** Decides what a learning platform is told of a lesson, and when a recorded mark is replaced. */

import { Refusal, type ScormApi } from "./scorm-api.js";
import {
  interactionId,
  type Model,
  MODELS,
  percentOf,
  type Question,
  type Results,
  type Values,
} from "./scorm-model.js";

/** The location of a learner who has finished. */
const END = "end";

export interface Progress {
  results: Results;
  /** Seconds into the video on screen. */
  position: number;
  /** `undefined` if even the marks do not fit. */
  suspendData: string | undefined;
}

export class ScormRecord {
  /** Whether the platform has opened the lesson only to be looked at. */
  readonly isReadOnly: boolean;
  readonly model: Model;

  /** The best finished attempt. Its score is `NaN` if the platform has none. */
  #best: { hasPassed: boolean; score: number } | undefined;
  /** The index of each question's interaction, by its id. */
  readonly #indexes = new Map<string, number>();
  /** The answer that the platform has for each question. It is filled when the lesson starts. */
  #reported: Map<string, string> | undefined;

  constructor(readonly api: ScormApi) {
    const { elements } = (this.model = MODELS[api.version]);
    const mode = api.get(elements.mode);
    this.isReadOnly =
      ["review", "browse"].includes(mode) || api.get(elements.credit) === "no-credit";
    const success = api.get(elements.success);
    if (["passed", "failed"].includes(success) || api.get(elements.completion) === "completed") {
      this.#best = { hasPassed: success === "passed", score: parseFloat(api.get(elements.score)) };
    }
    // SCORM 1.2 does not let a lesson read its interactions, so later visits add to them.
    const readable = api.version === "2004" ? this.#interactionCount : 0;
    for (let index = 0; index < readable; index++) {
      this.#indexes.set(api.get(`cmi.interactions.${index}.id`), index);
    }
  }

  /** Where to go on from. A learner who has finished gets a new attempt, unless it is a review. */
  get suspendData(): string | undefined {
    const isOver = this.api.get(this.model.elements.location) === END && !this.isReadOnly;
    return isOver ? undefined : this.api.get("cmi.suspend_data") || undefined;
  }

  /**
   * Prepares for a learner who leaves before the lesson has loaded. A platform takes a lesson that
   * has said nothing for completed, and may wipe the marks after any other exit than `suspend`.
   */
  begin(): void {
    if (this.isReadOnly) return;
    const { completion, exit } = this.model.elements;
    if (!this.#best) this.api.set(completion, "incomplete");
    this.api.set(exit, "suspend");
  }

  /** Sets all that it can, and commits. Returns the first refusal. */
  write({ results, position, suspendData }: Progress): Refusal | undefined {
    if (this.isReadOnly) return undefined;
    const { api, model } = this;
    const refusals: Refusal[] = [];
    const attempt = (step: () => void) => {
      try {
        step();
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        refusals.push(error);
      }
    };
    const setEach = (values: Values) => {
      for (const entry of Object.entries(values)) attempt(api.set.bind(api, ...entry));
    };

    const reported = (this.#reported ??= this.#answersAtStart(results));
    if (this.#replacesBest(results)) {
      if (results.max_points > 0) setEach(model.score(results.score));
      setEach(model.status(results));
      const due = results.questions.filter((it) => it.correct !== null || results.complete);
      for (const question of due.filter((it) => reported.get(it.id) !== answerOf(it))) {
        attempt(() => {
          this.#writeInteraction(question);
          reported.set(question.id, answerOf(question));
        });
      }
      if (results.complete) {
        this.#best = { hasPassed: results.passed === true, score: percentOf(results.score) };
      }
    }
    setEach({
      [model.elements.location]: results.complete ? END : position.toFixed(1),
      "cmi.suspend_data": suspendData ?? "",
      [model.elements.time]: model.duration(api.sessionSeconds),
      [model.elements.exit]: "suspend",
    });
    attempt(api.commit.bind(api));
    return refusals[0];
  }

  get #interactionCount(): number {
    return Number(this.api.get("cmi.interactions._count")) || 0;
  }

  /** The answers of a resumed attempt were reported on an earlier visit, if that attempt counted. */
  #answersAtStart({ questions }: Results): Map<string, string> {
    const areKnown = !this.#best && this.#interactionCount > 0;
    const answered = questions.filter((it) => areKnown && it.correct !== null);
    return new Map(answered.map((it) => [it.id, answerOf(it)]));
  }

  /** Once an attempt is finished, only another that is finished and no worse takes its place. */
  #replacesBest({ complete, passed, score }: Results): boolean {
    if (!this.#best) return true;
    if (!complete) return false;
    if (this.#best.hasPassed && passed !== true) return false;
    return (passed === true && !this.#best.hasPassed) || !(percentOf(score) < this.#best.score);
  }

  #writeInteraction(question: Question): void {
    const id = interactionId(question);
    let index = this.#indexes.get(id);
    if (index === undefined) {
      index = Math.max(this.#interactionCount, this.#indexes.size);
      this.api.set(`cmi.interactions.${index}.id`, id);
      this.#indexes.set(id, index);
    }
    for (const [field, value] of Object.entries(this.model.interaction(question))) {
      this.api.set(`cmi.interactions.${index}.${field}`, value);
    }
  }
}

function answerOf({ given, correct }: Question): string {
  return JSON.stringify([given, correct]);
}
