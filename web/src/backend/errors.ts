/** The `kind` of a `player:error` event. */
export type ErrorKind = "not_found" | "network" | "decode" | "unsupported";

/** Why a file cannot be used. The engine puts the file's name before the message. */
export class LoadError extends Error {
  constructor(
    readonly kind: ErrorKind,
    message: string,
  ) {
    super(message);
  }

  static from(error: unknown): LoadError {
    return error instanceof LoadError ? error : new LoadError("decode", messageOf(error));
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
