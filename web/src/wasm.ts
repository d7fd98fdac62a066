import init from "../build/engine.js";
import { loadBuiltInFonts } from "./backend/fonts.js";

let started: Promise<unknown> | undefined;

/** Fetches and compiles the engine, once for the page. Rejects if this browser cannot run it. */
export async function startEngine(): Promise<void> {
  if (!("VideoFrame" in globalThis && "requestVideoFrameCallback" in HTMLVideoElement.prototype)) {
    throw new Error("this browser cannot capture the frames of a video");
  }
  started ??= Promise.all([
    init({ module_or_path: new URL("./kinomat.wasm", import.meta.url) }),
    loadBuiltInFonts(),
  ]).catch((error: unknown) => {
    // The next player tries again, in case it was the connection that failed.
    started = undefined;
    throw error;
  });
  await started;
}
