import { Engine } from "../build/engine.js";
import { messageOf } from "./backend/errors.js";
import { Host } from "./backend/host.js";
import { listenToInput } from "./input.js";
import { Painter } from "./paint/painter.js";
import type { Preferences } from "./preferences.js";
import type { Reporter } from "./reporting/reporter.js";
import { initialState, NO_MENUS, type Settings, type State, type Update } from "./state.js";
import { Ticker } from "./ticker.js";
import type { Action, PlayerEvent } from "./types.js";
import { startEngine } from "./wasm.js";

export interface Options extends Settings {
  source: string;
  save: string | undefined;
  /** A save from a SCORM platform. */
  suspendData: string | undefined;
  /** Whether a save that cannot be read is passed over, rather than an error. */
  isSaveOptional: boolean;
}

export interface SessionListener {
  /** The state may have changed, and these events have happened. */
  onUpdate(events: PlayerEvent[]): void;
  /** The browser wants a click before it plays. The session has paused. */
  onBlocked(): void;
  /** The engine cannot run in this browser. */
  onUnavailable(reason: string): void;
  /** Whether the page's focus is in this player. */
  ownsFocus(): boolean;
}

/** Runs the engine for one source: feeds it input, updates it, and paints what it shows. */
export class Session {
  state: State;
  menus = NO_MENUS;
  /** The URL of the project's poster. */
  poster: string | undefined;

  readonly #listener: SessionListener;
  readonly #reporter: Reporter;
  readonly #stage: HTMLElement;
  readonly #host: Host;
  readonly #painter: Painter;
  readonly #ticker = new Ticker(this.#update.bind(this));
  readonly #closed = new AbortController();
  #engine: Engine | undefined;
  /** What is to be done to the engine once it has started. */
  #waiting: ((engine: Engine) => void)[] = [];
  #lastUpdate = "";
  #xapiError: string | null = null;
  #isModal = false;
  #isUpdating = false;

  constructor(stage: HTMLElement, options: Options, reporter: Reporter, listener: SessionListener) {
    [this.#stage, this.#reporter, this.#listener] = [stage, reporter, listener];
    this.state = initialState("loading", options);
    this.#host = new Host({
      onChange: this.#ticker.wake.bind(this.#ticker),
      onBlocked: () => {
        if (this.#closed.signal.aborted) return;
        listener.onBlocked();
        this.execute("Pause");
      },
    });
    this.#painter = new Painter(stage, this.#host, listener.ownsFocus.bind(listener));
    this.#host.prefetch(options.source);
    void this.#start(options);
  }

  /** Whether the video has been told to play, and the browser has not yet said whether it may. */
  get isStarting(): boolean {
    return this.#host.videos.isStarting;
  }

  get isModal(): boolean {
    return this.#isModal;
  }

  /** What the learner should know about the recording of their marks. */
  get notice(): string | undefined {
    return this.#xapiError ?? this.#reporter.notice?.text;
  }

  /** Throws if the action is not well written, unless the engine has yet to start. */
  execute(action: Action, byViewer = false): void {
    const isJson = typeof action !== "string";
    this.#answer((engine) => {
      engine.execute(isJson ? JSON.stringify(action) : action, isJson, byViewer);
    });
  }

  setPreferences(preferences: Preferences): void {
    this.#queue((engine) => {
      engine.setPreferences(JSON.stringify(preferences));
    });
  }

  /** The value as JSON. */
  variable(id: string): string | undefined {
    return this.#engine?.variable(id);
  }

  /** The objects as JSON. */
  visibleObjects(): string | undefined {
    return this.#engine?.visibleObjects();
  }

  save(): string | undefined {
    return this.#engine?.save();
  }

  close(): void {
    this.#reporter.stop(this.#engine !== undefined);
    this.#closed.abort();
    this.#ticker.stop();
    this.#engine?.free();
    [this.#engine, this.#waiting] = [undefined, []];
    this.#painter.close();
    this.#host.close();
  }

  async #start(options: Options): Promise<void> {
    const { signal } = this.#closed;
    const obstacle = await startEngine().then(() => undefined, messageOf);
    if (signal.aborted) return;
    if (obstacle !== undefined) {
      this.#listener.onUnavailable(obstacle);
      return;
    }
    const engine = this.#createEngine(options);
    if (!engine) return;
    this.#engine = engine;
    this.#followStage(signal);
    this.#reporter.start(engine, () => this.state.position, this.#ticker.wake.bind(this.#ticker));
    for (const give of this.#waiting.splice(0)) {
      try {
        give(engine);
      } catch (error) {
        reportError(error);
      }
    }
    this.#update();
    this.#ticker.wake();
  }

  #createEngine(options: Options): Engine | undefined {
    try {
      return new Engine(this.#host, JSON.stringify(options));
    } catch (error) {
      if (options.save !== undefined && options.isSaveOptional) {
        return this.#createEngine({ ...options, save: undefined });
      }
      if (options.suspendData !== undefined) {
        this.#reporter.noteUnreadablePlace(messageOf(error));
        return this.#createEngine({ ...options, suspendData: undefined });
      }
      this.#fail("scene", messageOf(error));
      return undefined;
    }
  }

  #followStage(signal: AbortSignal): void {
    const stage = this.#stage;
    const resize = (engine: Engine) => {
      engine.resize(stage.clientWidth, stage.clientHeight);
    };
    const observer = new ResizeObserver(() => {
      this.#queue(resize);
    });
    observer.observe(stage);
    signal.addEventListener("abort", observer.disconnect.bind(observer));
    this.#queue(resize);
    const target = {
      queue: this.#queue.bind(this),
      answer: this.#answer.bind(this),
      onBareClick: this.execute.bind(this, "TogglePlay", true),
      isModal: () => this.#isModal,
    };
    listenToInput(stage, target, signal);
  }

  #queue(give: (engine: Engine) => void): void {
    if (this.#engine) give(this.#engine);
    else if (!this.#closed.signal.aborted) this.#waiting.push(give);
    this.#ticker.wake();
  }

  #answer(give: (engine: Engine) => void): void {
    this.#queue(give);
    this.#update();
  }

  #update(): void {
    // Painting moves the focus, and the page's listeners may answer that with an action.
    if (!this.#engine || this.#isUpdating) return;
    let events: PlayerEvent[];
    try {
      this.#isUpdating = true;
      events = this.#apply(this.#engine.update());
    } catch (error) {
      // After a trap, the engine's objects cannot be used, not even to free them.
      this.#engine = undefined;
      reportError(error);
      this.#fail("unsupported", `the player has stopped unexpectedly: ${messageOf(error)}`);
      return;
    } finally {
      this.#isUpdating = false;
    }
    this.#reporter.hear(events);
    const error = this.#reporter.takeError();
    if (error !== undefined) events.push(errorEvent("reporting", error, false));
    this.#listener.onUpdate(events);
  }

  #apply(json: string): PlayerEvent[] {
    let events: PlayerEvent[] = [];
    if (json !== this.#lastUpdate) {
      const update = JSON.parse(json) as Update;
      ({ state: this.state, menus: this.menus, xapiError: this.#xapiError, events } = update);
      // Two updates with the same events are two things that have happened.
      this.#lastUpdate = events.length === 0 ? json : "";
      const poster = this.#host.bitmaps.get(update.poster)?.source;
      this.poster = poster instanceof HTMLImageElement ? poster.src : undefined;
      if (update.screen) {
        this.#isModal = update.screen.isModal;
        this.#painter.paint(update.screen);
      }
      this.#ticker.wake();
    }
    const { volume, muted, hasSound, rate, frame } = this.state;
    this.#host.videos.settle({ volume, muted: muted || !hasSound, rate, frame });
    this.#host.effects.setVolume(muted ? 0 : volume);
    return events;
  }

  #fail(kind: string, message: string): void {
    this.close();
    this.state = { ...this.state, status: "failed", error: message };
    this.#listener.onUpdate([errorEvent(kind, message, true)]);
  }
}

/** A `player:error` for what goes wrong outside the engine. */
export function errorEvent(kind: string, message: string, fatal: boolean): PlayerEvent {
  return { event: "player:error", frame: 0, time: 0, clock: 0, data: { kind, message, fatal } };
}
