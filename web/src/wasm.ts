import init from "../build/engine.js";
import { loadBuiltInFonts } from "./backend/fonts.js";

let started: Promise<unknown> | undefined;

/** Fetches and compiles the engine, once for the page. Rejects if this browser cannot run it. */
export async function startEngine(): Promise<void> {
  if (!("VideoFrame" in globalThis && "requestVideoFrameCallback" in HTMLVideoElement.prototype)) {
    throw new Error("this browser cannot capture the frames of a video");
  }
  started ??= Promise.all([
    fetchModule().then((response) => init({ module_or_path: response })),
    loadBuiltInFonts(),
  ]).catch((error: unknown) => {
    // The next player tries again, in case it was the connection that failed.
    started = undefined;
    throw error;
  });
  await started;
}

/**
 * The file is WebAssembly that has been gzipped already, since many servers would neither compress
 * it nor give it the media type that a browser needs to compile it while it arrives.
 */
async function fetchModule(): Promise<Response> {
  const { ok, status, body } = await fetch(new URL("./engine.bin", import.meta.url));
  if (!ok || !body) throw new Error(`the server answered with HTTP ${status} for engine.bin`);
  const headers = { "Content-Type": "application/wasm" };
  return new Response(body.pipeThrough(new DecompressionStream("gzip")), { headers });
}
