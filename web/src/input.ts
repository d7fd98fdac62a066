/** Passes the pointer and the keys on to the engine, which decides what they hit. */

import type { Engine } from "../build/engine.js";

export interface InputTarget {
  /** Gives the engine input that the next update answers. */
  queue(give: (engine: Engine) => void): void;
  /** Gives the engine input and updates at once, while the browser still counts it as a gesture. */
  answer(give: (engine: Engine) => void): void;
  /** The viewer has clicked on a picture in which nothing can be clicked. */
  onBareClick(): void;
  isModal(): boolean;
}

/** The height of a line, for wheels that count in lines. */
const WHEEL_LINE = 40;

export function listenToInput(stage: HTMLElement, target: InputTarget, signal: AbortSignal): void {
  const on: On = (type, listener) => {
    stage.addEventListener(type, listener, { signal, passive: false });
  };
  listenToPointer(stage, target, on);
  listenToKeys(target, on);
  listenToControls(target, on);
}

type On = <Type extends keyof HTMLElementEventMap>(
  type: Type,
  listener: (event: HTMLElementEventMap[Type]) => void,
) => void;

/** The engine's key for the button or the field that an event is on. */
function controlOf(event: Event): string | undefined {
  return event.target instanceof HTMLElement ? event.target.dataset["key"] : undefined;
}

function isOnField(event: Event): boolean {
  return event.target instanceof HTMLInputElement;
}

function listenToPointer(stage: HTMLElement, target: InputTarget, on: On): void {
  const move = (engine: Engine, { clientX, clientY }: MouseEvent) => {
    // The page may have scaled the player.
    const { left, top, width, height } = stage.getBoundingClientRect();
    const [x, y] = [(clientX - left) / width, (clientY - top) / height];
    engine.movePointer(x * stage.clientWidth, y * stage.clientHeight);
  };
  let isBareClick = false;
  on("pointermove", (event) => {
    if (!event.isPrimary) return;
    target.queue((engine) => {
      move(engine, event);
    });
  });
  on("pointerdown", (event) => {
    if (!event.isPrimary) return;
    // The release must come here even if the button under the pointer has moved away by then.
    if (!isOnField(event) && event.isTrusted) stage.setPointerCapture(event.pointerId);
    target.answer((engine) => {
      isBareClick = event.button === 0 && engine.isBare();
      move(engine, event);
      engine.setButton(event.button, true);
    });
  });
  on("pointerup", (event) => {
    if (!event.isPrimary) return;
    target.answer((engine) => {
      move(engine, event);
      engine.setButton(event.button, false);
    });
    if (isBareClick) target.onBareClick();
    isBareClick = false;
  });
  for (const type of ["pointerleave", "pointercancel"] as const) {
    on(type, () => {
      target.queue((engine) => {
        engine.leavePointer();
        engine.setButton(0, false);
      });
    });
  }
  // A button that kept the focus after a click would take the next Space for itself.
  on("mousedown", (event) => {
    if (isOnField(event)) return;
    event.preventDefault();
    const isInDialog = target.isModal() && stage.matches(":focus-within");
    if (!isInDialog) stage.focus({ preventScroll: true });
  });
  on("contextmenu", (event) => {
    if (controlOf(event) !== undefined && !isOnField(event)) event.preventDefault();
  });
  on("wheel", (event) => {
    if (event.ctrlKey) return;
    if (target.isModal()) event.preventDefault();
    target.queue((engine) => {
      engine.scroll(event.deltaY * (event.deltaMode === event.DOM_DELTA_PIXEL ? 1 : WHEEL_LINE));
    });
  });
}

function listenToKeys(target: InputTarget, on: On): void {
  on("keydown", (event) => {
    const { key, isComposing } = event;
    const control = controlOf(event);
    const isBrowsers = isOnField(event)
      ? key !== "Enter" && key !== "Escape"
      : key === "Tab" || (control !== undefined && (key === "Enter" || key === " "));
    if (isBrowsers || isComposing) return;
    target.answer((engine) => {
      if (isOnField(event)) engine.focus(control, false);
      if (engine.pressKey(nameOf(event))) event.preventDefault();
    });
  });
}

/** Shift is named only where it has not changed the sign, so `?` is not `Shift+?`. */
function nameOf({ key, ctrlKey, altKey, metaKey, shiftKey }: KeyboardEvent): string {
  const isSign = key.length === 1 && key !== " " && key.toLowerCase() === key.toUpperCase();
  const held = [
    ctrlKey && "Ctrl",
    altKey && "Alt",
    metaKey && "Super",
    shiftKey && !isSign && "Shift",
  ];
  return [...held.filter(Boolean), key === " " ? "Space" : key].join("+");
}

function listenToControls(target: InputTarget, on: On): void {
  on("focusin", (event) => {
    const control = controlOf(event);
    if (control === undefined) return;
    const hasRing = !isOnField(event) && (event.target as Element).matches(":focus-visible");
    target.queue((engine) => engine.focus(control, hasRing));
  });
  on("focusout", (event) => {
    // In a dialog the engine would take the focus back, and Tab could never reach the controls.
    if (controlOf(event) === undefined || target.isModal()) return;
    target.queue((engine) => engine.focus(undefined, false));
  });
  // A click without a count comes from the keyboard or a screen reader.
  on("click", (event) => {
    const control = controlOf(event);
    if (event.detail > 0 || control === undefined || isOnField(event)) return;
    target.answer((engine) => engine.focus(control, true) && engine.pressKey("Enter"));
  });
  on("input", (event) => {
    const control = controlOf(event);
    if (control === undefined) return;
    target.answer((engine) => {
      engine.setText(control, (event.target as HTMLInputElement).value);
    });
  });
}
