/** The public types of the package. */

/** What a variable can hold. */
export type Value = null | boolean | number | string | Value[] | { [key: string]: Value };

/**
 * An action as a scene file writes it, such as `'GoTo("fork")'`, or as an object with its name and
 * its arguments, such as `{ GoTo: "fork" }` or `{ Add: ["score", 1] }`.
 */
export type Action = string | Record<string, Value>;

/** The `detail` of a `kinomat` event: one line of `kinomat run`. */
export interface PlayerEvent {
  /** Such as `object:click`. */
  event: string;
  /** The number of the frame that was on screen. */
  frame: number;
  /** When that frame starts, in seconds. */
  time: number;
  /** How long the player had been running, in seconds. */
  clock: number;
  data: Record<string, Value>;
}

/** An object in the frame on screen. */
export interface VisibleObject {
  id: string;
  label: string;
  confidence: number;
  /** Left, top, width and height, in the project's coordinates. */
  rect: [number, number, number, number];
  groups: string[];
  data: Value;
}

/** Where a player sends xAPI statements, and about whom. */
export interface XapiSettings {
  /** The URL of the learning record store. */
  endpoint: string;
  /** The learner's email address, or an xAPI agent. */
  actor: string | Record<string, Value>;
  /** `key:secret`, or the value of an `Authorization` header. */
  auth?: string | undefined;
  /** The IRI by which the store knows the lesson. The default is the URL of `src`. */
  activity?: string | undefined;
  /** The UUID of the learner's enrolment. */
  registration?: string | undefined;
}
