/** What the engine gives the painter. `crates/web/src/figures.rs` writes these. */

/** Left, top, width and height. */
export type Rect = [number, number, number, number];
type Point = [number, number];

export interface Painting {
  bitmap: number | null;
  /** Where the picture lies in the stage, in CSS pixels. */
  rect: Rect;
  /** The picture's size in the coordinates of the figures. */
  size: Point;
  isModal: boolean;
  /** Whether something may be drawn on the bars beside the picture. */
  isEnlarged: boolean;
  invitesClick: boolean;
  /** From the bottom up. */
  layers: Layer[];
}

export interface Layer {
  blend: string;
  figures: Figure[];
}

export interface Placed {
  rect: Rect;
  /** About its own centre. */
  scale: number;
}

export interface Box extends Placed {
  kind: "box";
  fill: string;
  border: number;
  borderColor: string;
  radius: number;
  shadow: string | null;
}

export interface Text extends Placed {
  kind: "text";
  /** Already broken into lines. */
  text: string;
  typeface: string;
  size: number;
  color: string;
  align: string;
  shadow: string | null;
  isSlanted: boolean;
}

export interface Picture extends Placed {
  kind: "picture";
  bitmap: number;
  /** The same for all the frames of one video. An image has none. */
  video: number | null;
  opacity: number;
  radius: number;
  /** A projection from the unit square to the rect's own pixels, column by column. */
  transform: [number, number, number, number, number, number, number, number, number] | null;
  /** The triangle of the rect that is drawn, from 0 to 1. */
  clip: [Point, Point, Point] | null;
}

export interface Line extends Placed {
  kind: "line";
  angle: number;
  color: string;
}

export interface Label extends Placed {
  kind: "label";
  name: string;
}

export interface Button extends Placed {
  kind: "button";
  key: string;
  name: string;
  hasFocus: boolean;
}

export interface Field extends Omit<Button, "kind"> {
  kind: "field";
  text: string;
  typeface: string;
  size: number;
  color: string;
  padding: number;
}

/** What is seen. */
export type Visible = Box | Text | Picture | Line;
/** What is focused, or read out. */
export type Named = Label | Button | Field;
export type Figure = Visible | Named;

export function isNamed(figure: Figure): figure is Named {
  return "name" in figure;
}
