/** Keeps saves and statements in local storage. If that is full or forbidden, the film plays on. */

const SAVE_INTERVAL_MS = 5000;

function keyOf(name: string): string {
  return `kinomat:${name}`;
}

export function readStored(name: string): string | undefined {
  try {
    return localStorage.getItem(keyOf(name)) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Without text, it removes the one that is there. */
export function writeStored(name: string, text: string | undefined): void {
  try {
    if (text === undefined) localStorage.removeItem(keyOf(name));
    else localStorage.setItem(keyOf(name), text);
  } catch {
    // The next visit starts without it.
  }
}

/** Calls `save` now and then, and whenever the page may be about to go. */
export function whenToSave(save: () => void, signal: AbortSignal): void {
  const timer = setInterval(save, SAVE_INTERVAL_MS);
  signal.addEventListener("abort", () => {
    clearInterval(timer);
  });
  window.addEventListener("pagehide", save, { signal });
  document.addEventListener("visibilitychange", save, { signal });
}
