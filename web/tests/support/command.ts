import { execFile } from "node:child_process";
import { promisify } from "node:util";

import type { PlayerEvent } from "../../src/types.js";

/** Runs the `kinomat` command that `KINOMAT` names, and returns what it prints. */
export async function kinomat(...args: string[]): Promise<string> {
  const command = process.env["KINOMAT"];
  if (command === undefined) throw new Error("Set KINOMAT to the command, as `make test` does.");
  return (await promisify(execFile)(command, args, { maxBuffer: 1 << 28 })).stdout;
}

/** The events of `kinomat run`. */
export async function run(...args: string[]): Promise<PlayerEvent[]> {
  const lines = (await kinomat("run", ...args)).trim().split("\n");
  return lines.map((line) => JSON.parse(line) as PlayerEvent);
}
