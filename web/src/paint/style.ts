import type { Placed } from "./figures.js";

type Style = Partial<Record<keyof CSSStyleDeclaration & string, string>>;

const lastStyles = new WeakMap<HTMLElement, Style>();

/** Sets the properties that differ from the last call's. Most do not, from one frame to the next. */
export function setStyle(element: HTMLElement, style: Style): void {
  const last = lastStyles.get(element);
  for (const [name, value] of Object.entries(style)) {
    if (last?.[name as keyof Style] !== value) Object.assign(element.style, { [name]: value });
  }
  lastStyles.set(element, style);
}

export function setText(element: HTMLElement, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

export function setAttribute(element: Element, name: string, value: string | undefined): void {
  if (value === undefined) element.removeAttribute(name);
  else if (element.getAttribute(name) !== value) element.setAttribute(name, value);
}

/** Places a figure by a transform, so that one which only moves needs no layout. */
export function place({ rect: [x, y, width, height], scale }: Placed, more = ""): Style {
  return {
    width: `${width}px`,
    height: `${height}px`,
    transform: `translate(${x}px, ${y}px) scale(${scale}) ${more}`,
  };
}
