import { mediaEventsOf } from "./media-events.js";
import { createPlainVideo } from "./plain-video.js";
import { PlayRequests } from "./play-requests.js";
import { readPreferences, watchPreferences } from "./preferences.js";
import { Reporter } from "./reporting/reporter.js";
import { errorEvent, Session } from "./session.js";
import { hasPicture, initialState, NO_MENUS, type Settings, type State } from "./state.js";
import { readStored, whenToSave, writeStored } from "./storage.js";
import type { Action, PlayerEvent, Value, VisibleObject, XapiSettings } from "./types.js";
import { View } from "./view.js";

const TIME_UPDATE_MS = 250;
const SETTABLE =
  "src poster autoplay controls loop resume xapi volume muted playbackRate currentTime".split(" ");

/** On a server, a framework imports this module where there is no DOM. */
const Base = (globalThis.HTMLElement as typeof HTMLElement | undefined) ?? (Object as never);

/** `<kinomat-player>`: plays a pack, a scene file or plain media, much as `<video>` would. */
export class KinomatPlayer extends Base {
  /** @internal */
  static readonly observedAttributes = "src poster controls loop muted prefer".split(" ");

  readonly #root = this.attachShadow({ mode: "open" });
  readonly #view = new View(this.#root, this, this.#act.bind(this));
  #settings: Settings = { rate: 1, volume: 1, muted: false, looping: false };
  #session: Session | undefined;
  /** It stands in for the session if the engine cannot run. */
  #plain: HTMLVideoElement | undefined;
  /** The URL of the source that is loaded, what ends its listeners, and what reports on it. */
  #loaded: { url: string; stop: AbortController; reporter: Reporter } | undefined;
  /** What the next source begins with, for a page that calls before the player is in it. */
  #next: { save?: string | undefined; actions: Action[] } = { actions: [] };
  #xapi: XapiSettings | undefined;
  readonly #playRequests = new PlayRequests();
  #wantsPlay = false;
  #isBlocked = false;
  #isRunning = false;
  #hasRun = false;
  #hasSought = false;
  #seekTarget: number | undefined;
  #lastTimeUpdate = { time: 0, at: 0 };
  #buffered: [number, number][] = [];
  readonly #undispatched: Event[] = [];
  #isDispatching = false;

  /** The URL of a pack, a scene file or plain media. */
  get src(): string {
    const src = this.getAttribute("src") ?? "";
    return src && URL.canParse(src, this.baseURI) ? new URL(src, this.baseURI).href : src;
  }
  set src(url: string) {
    this.setAttribute("src", url);
  }

  /** The URL of an image to show until playback begins, in place of the project's. */
  get poster(): string {
    return this.getAttribute("poster") ?? "";
  }
  set poster(url: string) {
    this.setAttribute("poster", url);
  }

  get autoplay(): boolean {
    return this.hasAttribute("autoplay");
  }
  set autoplay(on: boolean) {
    this.toggleAttribute("autoplay", on);
  }

  get controls(): boolean {
    return this.hasAttribute("controls");
  }
  set controls(on: boolean) {
    this.toggleAttribute("controls", on);
  }

  get loop(): boolean {
    return this.hasAttribute("loop");
  }
  set loop(on: boolean) {
    this.toggleAttribute("loop", on);
  }

  /** Whether the viewer's progress is kept in local storage, and taken up on their next visit. */
  get resume(): boolean {
    return this.hasAttribute("resume");
  }
  set resume(on: boolean) {
    this.toggleAttribute("resume", on);
  }

  /**
   * Where xAPI statements go: `true` for the store that the page's launch link names, or the host's
   * own settings. It is read for each source, before `source:load_start`.
   */
  get xapi(): XapiSettings | boolean {
    return this.#xapi ?? this.hasAttribute("xapi");
  }
  set xapi(value: XapiSettings | boolean) {
    this.#xapi = typeof value === "object" ? value : undefined;
    // A framework may pass an attribute's empty string.
    this.toggleAttribute("xapi", value === true || (value as unknown) === "");
  }

  get volume(): number {
    return this.#plain?.volume ?? this.#settings.volume;
  }
  set volume(volume: number) {
    if (!(volume >= 0 && volume <= 1)) {
      throw new DOMException("The volume must be from 0 to 1.", "IndexSizeError");
    }
    this.#change({ volume }, { volume }, { SetVolume: volume });
  }

  get muted(): boolean {
    return this.#plain?.muted ?? this.#settings.muted;
  }
  set muted(muted: boolean) {
    // A framework may pass an attribute's empty string, or nothing.
    const on = (muted as unknown) === "" || Boolean(muted as unknown);
    this.#change({ muted: on }, { muted: on }, on ? "Mute" : "Unmute");
  }

  /** From 0.25 to 4. */
  get playbackRate(): number {
    return this.#plain?.playbackRate ?? this.#settings.rate;
  }
  set playbackRate(playbackRate: number) {
    const rate = Math.min(Math.max(finite(playbackRate), 0.25), 4);
    this.#change({ rate }, { playbackRate: rate }, { SetRate: rate });
  }

  get currentTime(): number {
    return this.#plain?.currentTime ?? this.#seekTarget ?? this.#state.position;
  }
  set currentTime(seconds: number) {
    const time = Math.max(finite(seconds), 0);
    if (this.#plain) this.#plain.currentTime = time;
    else {
      this.#seekTarget = time;
      this.execute({ Seek: time });
    }
  }

  /** The length of the video on screen, or `NaN` until that is known. */
  get duration(): number {
    return this.#plain?.duration ?? (this.#state.duration || NaN);
  }

  get paused(): boolean {
    const { status } = this.#state;
    const isWaiting = status === "loading" || !this.#session;
    return this.#plain?.paused ?? (isWaiting ? !this.#wantsPlay : status !== "playing");
  }

  get ended(): boolean {
    return this.#plain?.ended ?? this.#state.status === "ended";
  }

  /** 0 until the first frame is on screen, 2 while playback waits for data, and otherwise 4. */
  get readyState(): number {
    if (this.#plain) return this.#plain.readyState;
    if (!hasPicture(this.#state)) return 0;
    return this.#state.buffering ? 2 : 4;
  }

  get buffered(): TimeRanges {
    const ranges = this.#buffered;
    const edge = (side: 0 | 1) => (index: number) => ranges[index]?.[side] ?? NaN;
    return this.#plain?.buffered ?? { length: ranges.length, start: edge(0), end: edge(1) };
  }

  /** The number of the frame on screen, from 0. */
  get frame(): number {
    return this.#state.frame;
  }

  /** Rejects with a `NotAllowedError` if the browser wants a click first. */
  play(): Promise<void> {
    if (this.#plain) return this.#plain.play();
    const request = this.#playRequests.add();
    this.#wantsPlay = true;
    this.#session?.execute("Play");
    if (this.#state.status === "failed") this.#settlePlayRequests();
    return request;
  }

  pause(): void {
    this.#wantsPlay = false;
    this.#playRequests.reject("Playback was paused before it began.", "AbortError");
    this.#plain?.pause();
    this.#session?.execute("Pause");
  }

  /** Loads `src` afresh. With a `save`, it goes on from there. */
  load(save?: string): void {
    this.#next.save = save;
    this.#unload();
    this.#loadIfNeeded();
  }

  /** Carries out an action as the host. Before `player:ready`, it waits its turn. */
  execute(action: Action): void {
    if (this.#session) this.#session.execute(action);
    else if (!this.#plain) this.#next.actions.push(action);
  }

  /** `undefined` if the project has no such variable, or has not loaded. */
  getVariable(id: string): Value | undefined {
    const json = this.#session?.variable(id);
    return json === undefined ? undefined : (JSON.parse(json) as Value);
  }

  setVariable(id: string, value: Value): void {
    this.execute({ Set: [id, value] });
  }

  visibleObjects(): VisibleObject[] {
    const objects = JSON.parse(this.#session?.visibleObjects() ?? "[]") as VisibleObject[];
    return objects.map(({ id, label, confidence, rect, groups, data }) => {
      return { id, label, confidence, rect, groups, data };
    });
  }

  /** The viewer's progress as JSON, for `load` or `kinomat play --resume`, once it is ready. */
  save(): string | undefined {
    return this.#session?.save();
  }

  /** @internal */
  connectedCallback(): void {
    // A property that was set before the element was defined hides the accessor.
    for (const name of SETTABLE.filter((it) => Object.hasOwn(this, it))) {
      const value: unknown = Reflect.get(this, name);
      Reflect.deleteProperty(this, name);
      Reflect.set(this, name, value);
    }
    this.#show();
    // The page may still be setting attributes.
    queueMicrotask(this.#loadIfNeeded.bind(this));
  }

  /** @internal */
  disconnectedCallback(): void {
    // An element that is only moved is connected again by then, and plays on.
    queueMicrotask(() => {
      if (!this.isConnected) this.#unload();
    });
  }

  /** @internal */
  attributeChangedCallback(name: string, before: string | null, value: string | null): void {
    if (value === before) return;
    if (name === "src") {
      this.#unload();
      queueMicrotask(this.#loadIfNeeded.bind(this));
    } else if (name === "loop") {
      this.#change({ looping: this.loop }, { loop: this.loop }, { SetLoop: this.loop });
    } else if (name === "muted") {
      this.muted = value !== null;
    } else if (name === "prefer") {
      this.#applyPreferences();
    }
    this.#show();
  }

  get #state(): State {
    return this.#session?.state ?? initialState("empty", this.#settings);
  }

  get #mayStore(): boolean {
    return !readPreferences(this.getAttribute("prefer")).limit_storage;
  }

  get #keepsProgress(): boolean {
    return this.resume && this.#mayStore && !this.#loaded?.reporter.keepsPlace;
  }

  #act(action: Action, byViewer: boolean): void {
    this.#session?.execute(action, byViewer);
  }

  #change(settings: Partial<Settings>, onPlain: Partial<HTMLVideoElement>, action: Action): void {
    Object.assign(this.#settings, settings);
    Object.assign(this.#plain ?? {}, onPlain);
    this.#session?.execute(action);
  }

  #loadIfNeeded(): void {
    const url = this.src;
    if (this.#loaded || !this.isConnected || url === "") return;
    const stop = new AbortController();
    const { save, actions } = this.#next;
    const reporter = new Reporter({
      scorm: this.getAttribute("scorm"),
      xapi: () => this.xapi,
      mayStore: () => this.#mayStore,
    });
    [this.#loaded, this.#next] = [{ url, stop, reporter }, { actions: [] }];
    const options = {
      ...this.#settings,
      source: url,
      save: save ?? (this.#keepsProgress ? readStored(url) : undefined),
      suspendData: save === undefined ? reporter.suspendData : undefined,
      isSaveOptional: save === undefined,
    };
    this.#session = new Session(this.#view.stage, options, reporter, {
      onUpdate: this.#onUpdate.bind(this),
      onBlocked: () => {
        this.#isBlocked = true;
        this.#playRequests.reject("The browser wants a click before it plays.", "NotAllowedError");
      },
      onUnavailable: (reason) => {
        this.#playPlain(url, reason, stop.signal);
      },
      ownsFocus: () => this.#root.activeElement !== null,
    });
    this.#applyPreferences();
    this.#wantsPlay ||= this.autoplay;
    for (const action of this.#wantsPlay ? ["Play", ...actions] : actions) this.execute(action);

    whenToSave(this.#storeProgress.bind(this), stop.signal);
    watchPreferences(this.#applyPreferences.bind(this), stop.signal);
    this.#show();
  }

  #unload(): void {
    if (!this.#loaded) return;
    this.#storeProgress();
    this.#loaded.stop.abort();
    this.#session?.close();
    this.#loaded = this.#session = this.#plain = this.#seekTarget = undefined;
    this.#wantsPlay = this.#isBlocked = this.#isRunning = this.#hasRun = this.#hasSought = false;
    this.#buffered = [];
    this.#playRequests.reject("The source was unloaded before it played.", "AbortError");
    this.#view.showPlain(undefined);
    this.#show();
    this.#dispatch([new Event("emptied")]);
  }

  #playPlain(url: string, reason: string, signal: AbortSignal): void {
    this.#session?.close();
    this.#session = undefined;
    const forward = (type: string) => {
      this.#dispatch([new Event(type)]);
    };
    const video = (this.#plain = createPlainVideo(url, this.#settings, forward, signal));
    Object.assign(video, { autoplay: this.#wantsPlay, currentTime: this.#seekTarget ?? 0 });
    if (this.poster) video.poster = this.poster;
    this.#playRequests.handOver(video);
    this.#view.showPlain(video);
    this.#show();
    const message = `The engine cannot start, so only the video plays: ${reason}`;
    this.#dispatch([domEventOf(errorEvent("unsupported", message, false))]);
  }

  #applyPreferences(): void {
    this.#session?.setPreferences(readPreferences(this.getAttribute("prefer")));
    if (this.#loaded && this.resume && !this.#keepsProgress)
      writeStored(this.#loaded.url, undefined);
  }

  #storeProgress(): void {
    const save = this.#keepsProgress ? this.save() : undefined;
    if (this.#loaded && save !== undefined) writeStored(this.#loaded.url, save);
  }

  #onUpdate(events: PlayerEvent[]): void {
    const state = this.#state;
    const { rate, volume, muted } = state;
    Object.assign(this.#settings, { rate, volume, muted });
    for (const event of events) this.#note(event);
    if (hasPicture(state) && !state.seeking) this.#seekTarget = undefined;

    const wasRunning = this.#isRunning;
    const isUnderWay = !state.buffering && (wasRunning || (!state.seeking && !this.#isStarting));
    this.#isRunning = state.status === "playing" && isUnderWay;
    if (this.#isRunning) [this.#hasRun, this.#isBlocked] = [true, false];
    this.#settlePlayRequests();
    this.#show();

    const domEvents = events.flatMap((event) => [
      domEventOf(event),
      ...mediaEventsOf(event).map((type) => new Event(type)),
    ]);
    if (this.#isRunning && !wasRunning) domEvents.push(new Event("playing"));
    if (this.#isTimeUpdateDue()) domEvents.push(new Event("timeupdate"));
    this.#dispatch(domEvents);
  }

  /** As with a `<video>`, it does not come for every frame. The controls would be busy with it. */
  #isTimeUpdateDue(): boolean {
    const [time, at] = [this.currentTime, performance.now()];
    const last = this.#lastTimeUpdate;
    const isDue = time !== last.time && (!this.#isRunning || at - last.at > TIME_UPDATE_MS);
    if (isDue) this.#lastTimeUpdate = { time, at };
    return isDue;
  }

  get #isStarting(): boolean {
    return this.#session?.isStarting ?? false;
  }

  #note({ event, data }: PlayerEvent): void {
    if (event === "source:progress") this.#buffered = data["buffered"] as [number, number][];
    if (event === "playback:seeking") {
      [this.#seekTarget, this.#hasSought] = [data["to"] as number, true];
    }
    if (event === "player:fullscreen") {
      const on = data["on"] === true;
      void this.#view.setFullscreen(on).then((isDone) => {
        if (!isDone) this.#act({ SetViewMode: ["Fullscreen", !on] }, false);
      });
    }
  }

  #settlePlayRequests(): void {
    const state = this.#state;
    if (state.status === "failed") {
      this.#playRequests.reject(state.error ?? "", "NotSupportedError");
    } else if (this.#isRunning || (hasPicture(state) && state.status !== "playing")) {
      // The project may have paused again at once, as for a dialog on its first frame.
      this.#playRequests.resolve();
    }
  }

  get #notice(): string | undefined {
    const isReporting = this.hasAttribute("scorm") || this.xapi !== false;
    return this.#plain && isReporting
      ? "Your marks are not recorded, since this browser can play only the video."
      : this.#session?.notice;
  }

  #show(): void {
    const [state, session] = [this.#state, this.#session];
    const isUntouched = !this.#hasRun && !this.#hasSought && !session?.isModal;
    const poster = this.poster || session?.poster;
    const isWaiting = this.#isBlocked || (isUntouched && this.controls);
    this.#view.show({
      state,
      menus: session?.menus ?? NO_MENUS,
      poster: isUntouched ? poster : undefined,
      notice: this.#notice,
      hasControls: this.controls,
      hasPlayButton: isWaiting && state.status === "paused" && !session?.isModal,
    });
  }

  /** A listener may call the player, and what follows from that is heard after these events. */
  #dispatch(events: Event[]): void {
    this.#undispatched.push(...events);
    if (this.#isDispatching) return;
    this.#isDispatching = true;
    for (let event; (event = this.#undispatched.shift());) {
      if (event.type !== "kinomat") this.#view.stage.dispatchEvent(new Event(event.type));
      this.dispatchEvent(event);
    }
    this.#isDispatching = false;
  }
}

function domEventOf(detail: PlayerEvent): Event {
  return new CustomEvent("kinomat", { detail, bubbles: true, composed: true });
}

function finite(value: unknown): number {
  const number = Number(value);
  if (!Number.isFinite(number)) throw new TypeError(`${String(value)} is not a finite number.`);
  return number;
}
