/** Gives the engine its xAPI settings, and keeps its unsent statements for the next visit. */

import type { Engine } from "../../build/engine.js";
import { readStored, whenToSave, writeStored } from "../storage.js";
import type { XapiSettings } from "../types.js";

/** The settings in the page's address, if a platform has launched it. */
export function launchSettings(): XapiSettings | undefined {
  const parameters = new URLSearchParams(location.search);
  const get = (name: string) => (parameters.get(name) ?? "") || undefined;
  const endpoint = get("endpoint");
  if (endpoint === undefined) return undefined;
  return {
    endpoint,
    actor: get("actor") ?? "",
    // A `+` of Base64 that was not escaped in the link has been read as a space.
    auth: get("auth")?.replace(/(?<= .*) /g, "+"),
    activity: get("activity_id"),
    registration: get("registration"),
  };
}

/**
 * Reports until `signal` aborts, and throws if a setting is wrong. Returns a function that ends the
 * learner's session.
 */
export function startXapi(
  engine: Engine,
  settings: XapiSettings,
  mayStore: () => boolean,
  signal: AbortSignal,
): () => void {
  // A page that is not written in TypeScript may leave anything out.
  const {
    endpoint = "",
    actor = "",
    auth,
    activity,
    registration,
  } = settings as Partial<XapiSettings>;
  const agent = typeof actor === "string" ? actor : JSON.stringify(actor);
  const key = `xapi:${engine.startXapi(endpoint, agent, auth, activity, registration)}`;
  engine.resendStatements(readStored(key) ?? "");
  const keepUnsent = () => {
    writeStored(key, mayStore() ? engine.unsentStatements() : undefined);
  };
  const end = () => {
    engine.endXapiSession();
    keepUnsent();
  };
  window.addEventListener("pagehide", end, { signal });
  whenToSave(keepUnsent, signal);
  return end;
}
