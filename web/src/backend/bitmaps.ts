import { LoadError } from "./errors.js";

/** An image or the picture of a frame. The engine holds it, and closes it when it is done. */
export interface Bitmap {
  readonly id: number;
  readonly width: number;
  readonly height: number;
  readonly source: HTMLImageElement | VideoFrame;
  close(): void;
}

/** The bitmaps of one player, by the ids that figures name them with. */
export class Bitmaps {
  readonly #open = new Map<number, Bitmap>();
  #lastId = 0;

  get(id: number | null): Bitmap | undefined {
    return id === null ? undefined : this.#open.get(id);
  }

  addFrame(frame: VideoFrame): Bitmap {
    return this.#add(frame, frame.displayWidth, frame.displayHeight, () => {
      frame.close();
    });
  }

  async addImage(bytes: Uint8Array<ArrayBuffer>): Promise<Bitmap> {
    const image = new Image();
    const url = await urlOf(bytes);
    const release = () => {
      URL.revokeObjectURL(url);
    };
    image.src = url;
    await image.decode().catch(() => {
      release();
      throw new LoadError("decode", "it is not an image that this browser can show");
    });
    return this.#add(image, image.naturalWidth, image.naturalHeight, release);
  }

  closeAll(): void {
    for (const bitmap of this.#open.values()) bitmap.close();
  }

  #add(source: Bitmap["source"], width: number, height: number, release: () => void): Bitmap {
    const id = ++this.#lastId;
    const close = () => {
      if (this.#open.delete(id)) release();
    };
    const bitmap = { id, width, height, source, close };
    this.#open.set(id, bitmap);
    return bitmap;
  }
}

/**
 * An SVG file gets a `data:` URL. A `blob:` URL has the page's origin, where the file's scripts
 * would run if the viewer opened it in a tab.
 */
async function urlOf(bytes: Uint8Array<ArrayBuffer>): Promise<string> {
  const isSvg = /^\s*</.test(new TextDecoder().decode(bytes.subarray(0, 1024)));
  if (!isSvg) return URL.createObjectURL(new Blob([bytes], { type: "image/png" }));
  const reader = new FileReader();
  await new Promise((resolve) => {
    reader.addEventListener("loadend", resolve);
    reader.readAsDataURL(new Blob([bytes], { type: "image/svg+xml" }));
  });
  return reader.result as string;
}
