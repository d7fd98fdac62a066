/** A film whose pixels say which frame they are, and ways to read them back. */

import { execFileSync } from "node:child_process";

export const [WIDTH, HEIGHT, FRAME_RATE, FRAMES] = [640, 360, 25, 200];
/** The top of each frame is its number in binary, in this many squares. */
const [BITS, BIT_SIZE] = [10, 32];
export const GREY = 96;
export const SQUARE = { top: 120, size: 40 };

/** Where the white square is. It moves so far in a frame that no two could be mistaken. */
export function squareLeft(frame: number): number {
  return (frame % 50) * 12;
}

export function ffmpeg(args: string[], input?: Uint8Array): Buffer {
  return execFileSync("ffmpeg", ["-v", "error", "-y", ...args], { input, maxBuffer: 1 << 30 });
}

export function writeFilm(file: string): void {
  const pixels = new Uint8Array(WIDTH * HEIGHT * FRAMES).fill(GREY);
  for (let frame = 0; frame < FRAMES; frame++) {
    const fill = (left: number, top: number, size: number, value: number) => {
      for (let y = top; y < top + size; y++) {
        const start = (frame * HEIGHT + y) * WIDTH + left;
        pixels.fill(value, start, start + size);
      }
    };
    for (let bit = 0; bit < BITS; bit++)
      fill(bit * BIT_SIZE, 0, BIT_SIZE, (frame >> bit) & 1 && 255);
    fill(squareLeft(frame), SQUARE.top, SQUARE.size, 255);
  }
  const options = `-f rawvideo -pix_fmt gray -s ${WIDTH}x${HEIGHT} -r ${FRAME_RATE} -i -
    -f lavfi -i sine=d=${FRAMES / FRAME_RATE} -c:v libx264 -preset veryfast -g 25 -pix_fmt yuv420p
    -c:a aac -movflags +faststart`;
  ffmpeg([...options.split(/\s+/), file], pixels);
}

/** The top left of a screenshot, as large as the film. */
export class Pixels {
  constructor(private readonly rgb: Uint8Array) {}

  static of(...screenshots: Uint8Array[]): Pixels[] {
    const options = `-f image2pipe -i - -vf crop=${WIDTH}:${HEIGHT}:0:0 -fps_mode passthrough
      -f rawvideo -pix_fmt rgb24 -`;
    const all = ffmpeg(options.split(/\s+/), Buffer.concat(screenshots));
    const size = WIDTH * HEIGHT * 3;
    return screenshots.map((_, index) => new Pixels(all.subarray(index * size).subarray(0, size)));
  }

  at(x: number, y: number): [number, number, number] {
    const [red = 0, green = 0, blue = 0] = this.rgb.subarray((y * WIDTH + x) * 3);
    return [red, green, blue];
  }

  /** The number of the film's frame, which is drawn at `scale` with its corner at a point. */
  frame(left = 0, top = 0, scale = 1): number {
    const middle = (index: number) => Math.round((index + 0.5) * BIT_SIZE * scale);
    const isSet = (bit: number) => this.at(left + middle(bit), top + middle(0))[1] > 160;
    const bits = Array.from({ length: BITS }, (_, bit) => (isSet(bit) ? 1 << bit : 0));
    return bits.reduce((sum, it) => sum + it);
  }

  /** Where the first red pixel of a row is. */
  firstRed(y: number): number | undefined {
    for (let x = 0; x < WIDTH; x++) {
      const [red, green] = this.at(x, y);
      if (red > 200 && green < 60) return x;
    }
    return undefined;
  }
}

/** The fields of a project whose object is the white square, with a red box just under it. */
export function followSquare(): string {
  const keys = Array.from({ length: FRAMES }, (_, frame) => {
    return `(at: "${frame}f", rect: (${squareLeft(frame)}, ${SQUARE.top + 20}, 40, 40))`;
  });
  return `objects: [(id: "square", hold: true, track: [${keys.join()}])],
    layers: [(id: "boxes", overlays: [
      (id: "box", place: Object("square", Over), content: Panel((fill: "red"))),
    ])]`;
}

/** A row of pixels that crosses the red box of `followSquare`. */
export const BOX_ROW = SQUARE.top + 50;
