/** Where each version of SCORM keeps a lesson's data, and how it writes the values. */

import type { ScormVersion } from "./scorm-api.js";

/** The engine's `Results`. */
export interface Results {
  questions: Question[];
  max_points: number;
  score: number;
  passed: boolean | null;
  complete: boolean;
}

export interface Question {
  id: string;
  question: string;
  given: string[];
  correct: boolean | null;
  max_points: number;
}

/** Values by their elements, in the order in which they must be set. */
export type Values = Record<string, string>;

export interface Model {
  elements: Record<
    "completion" | "success" | "score" | "mode" | "credit" | "location" | "exit" | "time",
    string
  >;
  mostSuspendData: number;
  status(results: Results): Values;
  score(share: number): Values;
  duration(seconds: number): string;
  /** The fields of an interaction that follow its id. */
  interaction(question: Question): Values;
}

const SCORM_12: Model = {
  elements: {
    completion: "cmi.core.lesson_status",
    success: "cmi.core.lesson_status",
    score: "cmi.core.score.raw",
    mode: "cmi.core.lesson_mode",
    credit: "cmi.core.credit",
    location: "cmi.core.lesson_location",
    exit: "cmi.core.exit",
    time: "cmi.core.session_time",
  },
  mostSuspendData: 4096,
  status: (results) => ({
    "cmi.core.lesson_status": successOf(results) ?? completionOf(results),
  }),
  score: (share) => ({
    "cmi.core.score.min": "0",
    "cmi.core.score.max": "100",
    "cmi.core.score.raw": String(percentOf(share)),
  }),
  duration(seconds) {
    const whole = Math.round(seconds);
    const parts = [Math.min(whole / 3600, 9999), (whole / 60) % 60, whole % 60];
    return parts.map((it) => String(Math.floor(it)).padStart(2, "0")).join(":");
  },
  // SCORM 1.2 names options by one character each, which would tell a teacher nothing.
  interaction: ({ given, correct, max_points }) => ({
    type: "fill-in",
    weighting: decimal(max_points),
    time: new Date().toTimeString().slice(0, 8),
    ...(given.length > 0 && { student_response: line(given.join("; "), 255) }),
    result: correct === null ? "neutral" : correct ? "correct" : "wrong",
  }),
};

const SCORM_2004: Model = {
  elements: {
    completion: "cmi.completion_status",
    success: "cmi.success_status",
    score: "cmi.score.raw",
    mode: "cmi.mode",
    credit: "cmi.credit",
    location: "cmi.location",
    exit: "cmi.exit",
    time: "cmi.session_time",
  },
  mostSuspendData: 64_000,
  status: (results) => ({
    "cmi.completion_status": completionOf(results),
    "cmi.success_status": successOf(results) ?? "unknown",
  }),
  score: (share) => ({
    "cmi.score.min": "0",
    "cmi.score.max": "100",
    "cmi.score.raw": String(percentOf(share)),
    "cmi.score.scaled": decimal(share),
  }),
  duration: (seconds) => `PT${seconds.toFixed(2)}S`,
  interaction: ({ question, given, correct, max_points }) => ({
    type: "long-fill-in",
    description: localized(question, 250),
    weighting: decimal(max_points),
    timestamp: `${new Date().toISOString().slice(0, 21)}Z`,
    ...(given.length > 0 && { learner_response: localized(given.join("; "), 4000) }),
    result: correct === null ? "neutral" : correct ? "correct" : "incorrect",
  }),
};

export const MODELS: Record<ScormVersion, Model> = { "1.2": SCORM_12, "2004": SCORM_2004 };

export function percentOf(share: number): number {
  return Number((share * 100).toFixed(2));
}

/** An identifier may hold no spaces, and only ASCII. */
export function interactionId({ id }: Question): string {
  return encodeURIComponent(id).slice(0, 250);
}

function completionOf({ complete }: Results): string {
  return complete ? "completed" : "incomplete";
}

function successOf({ complete, passed }: Results): string | undefined {
  if (!complete || passed === null) return undefined;
  return passed ? "passed" : "failed";
}

function decimal(value: number): string {
  return String(Number(value.toFixed(4)));
}

/** One line of at most `length` UTF-16 units, which does not end in half a character. */
function line(text: string, length: number): string {
  const cut = text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, " ").slice(0, length);
  return cut.replace(/\p{Surrogate}$/u, "");
}

/** SCORM 2004 reads a brace at the start as a setting, and `[,]` as the end of an answer. */
function localized(text: string, length: number): string {
  return line(text.replace(/^\{/, " {").replace(/\[([,.:])\]/g, "[$1 ]"), length);
}
