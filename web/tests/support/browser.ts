import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** A name for loopback that, unlike its address, is not a secure context. */
export const INSECURE_HOST = "kinomat.test";

/** How to start the system's Chromium, or the one in `CHROMIUM`. It can reach only loopback. */
export function chromiumOptions(): { executablePath: string; args: string[] } {
  const folders = (process.env["PATH"] ?? "").split(delimiter);
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const found = names.flatMap((name) => folders.map((it) => join(it, name))).find(existsSync);
  const executablePath = process.env["CHROMIUM"] ?? found;
  if (executablePath === undefined) throw new Error("Install Chromium, or name it in CHROMIUM.");
  const hosts = `MAP ${INSECURE_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1`;
  return {
    executablePath,
    args: [
      "--disable-gpu",
      "--autoplay-policy=document-user-activation-required",
      "--no-proxy-server",
      `--host-resolver-rules=${hosts}`,
    ],
  };
}
