/** Keeps saves in local storage. That may be full or forbidden, and the film then plays on. */

const SAVE_INTERVAL_MS = 5000;

function keyOf(url: string): string {
  return `kinomat:${url}`;
}

export function readSave(url: string): string | undefined {
  try {
    return localStorage.getItem(keyOf(url)) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Without a save, it removes the one that is there. */
export function writeSave(url: string, save: string | undefined): void {
  try {
    if (save === undefined) localStorage.removeItem(keyOf(url));
    else localStorage.setItem(keyOf(url), save);
  } catch {
    // The viewer starts from the beginning next time.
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
