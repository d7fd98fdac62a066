/** The viewer's wishes, from the browser's settings and the element's `prefer` attribute. */

const QUERIES = {
  reduced_motion: "(prefers-reduced-motion: reduce)",
  high_contrast: "(prefers-contrast: more), (forced-colors: active)",
};

/** The engine's `Preferences`. */
export interface Preferences {
  do_not_track: boolean;
  do_not_share_identity: boolean;
  limit_storage: boolean;
  reduced_motion: boolean;
  high_contrast: boolean;
}

export function readPreferences(attribute: string | null): Preferences {
  const named = new Set(attribute?.split(/[\s,]+/));
  const { doNotTrack, globalPrivacyControl } = navigator as {
    doNotTrack?: string | null;
    globalPrivacyControl?: boolean;
  };
  return {
    do_not_track: named.has("do-not-track") || doNotTrack === "1" || globalPrivacyControl === true,
    do_not_share_identity: named.has("do-not-share-identity"),
    limit_storage: named.has("limit-storage"),
    reduced_motion: named.has("reduced-motion") || matchMedia(QUERIES.reduced_motion).matches,
    high_contrast: named.has("high-contrast") || matchMedia(QUERIES.high_contrast).matches,
  };
}

export function watchPreferences(onChange: () => void, signal: AbortSignal): void {
  for (const query of Object.values(QUERIES)) {
    matchMedia(query).addEventListener("change", onChange, { signal });
  }
}
