import { LoadError } from "./errors.js";

/** How much is fetched at a place in a file that has not been read before. */
const FIRST_READ = 64 << 10;
/** A reader that comes to the end of what was fetched gets this many times as much. */
const GROWTH = 4;
const LARGEST_READ = 16 << 20;
const ANSWER_TIMEOUT_MS = 30_000;

interface Span {
  start: number;
  bytes: Uint8Array;
}

/** A file on a server. It is fetched by range, or whole if the server has no ranges. */
export class RemoteFile {
  readonly #spans: Span[] = [];

  private constructor(
    readonly url: string,
    readonly size: number,
    /** All of the file, if that is what the server sent. */
    readonly whole: Blob | undefined,
    private readonly signal: AbortSignal,
  ) {}

  static async open(url: string, signal: AbortSignal): Promise<RemoteFile> {
    const response = await request(url, signal, rangeOf(0, FIRST_READ));
    if (response.status === 416) return new RemoteFile(url, 0, new Blob(), signal);
    const body = await bodyOf(response);
    if (await isStandIn(url, body)) {
      throw new LoadError("not_found", "there is no such file (the server sent a page instead)");
    }
    const isPart = response.status === 206 && body.size === FIRST_READ;
    const size = isPart ? await sizeOf(response, signal) : body.size;
    const file = new RemoteFile(url, size, isPart ? undefined : body, signal);
    const head = await body.slice(0, FIRST_READ).arrayBuffer();
    file.#spans.push({ start: 0, bytes: new Uint8Array(head) });
    return file;
  }

  /** The bytes from `offset` on that have been fetched, if there are any. */
  cached(offset: number): Uint8Array | undefined {
    const span = this.#spans.find((it) => it.start <= offset && offset < endOf(it));
    return span?.bytes.subarray(offset - span.start);
  }

  /** Fetches at least `length` bytes from `start`, as far as the file goes, and keeps them. */
  async load(start: number, length = 0): Promise<Uint8Array> {
    const before = this.#spans.find((it) => endOf(it) === start);
    const ahead = before ? Math.min(before.bytes.length * GROWTH, LARGEST_READ) : FIRST_READ;
    const part = await this.slice(start, Math.min(start + Math.max(length, ahead), this.size));
    const bytes = new Uint8Array(await part.arrayBuffer());
    this.#spans.push({ start, bytes });
    return bytes;
  }

  /** The bytes from `start` to `end`, fetching what is missing. */
  async read(start: number, end: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(end - start);
    for (let at = start; at < end;) {
      const part = (this.cached(at) ?? (await this.load(at, end - at))).subarray(0, end - at);
      bytes.set(part, at - start);
      at += part.length;
    }
    return bytes;
  }

  /** Like `read`, but it does not keep what it has to fetch. */
  async peek(start: number, end: number): Promise<Uint8Array> {
    const known = this.cached(start);
    if (known && known.length >= end - start) return known.slice(0, end - start);
    return new Uint8Array(await (await this.slice(start, end)).arrayBuffer());
  }

  /** Fetches the bytes from `start` to `end` without keeping them. */
  async slice(start: number, end: number): Promise<Blob> {
    if (this.whole) return this.whole.slice(start, end);
    const response = await request(this.url, this.signal, rangeOf(start, end));
    const body = await bodyOf(response);
    const part = response.status === 206 ? body : body.slice(start, end);
    if (part.size === 0 || part.size !== end - start) {
      throw new LoadError("network", "the server sent another part of it than was asked for");
    }
    return part;
  }
}

/** The server of a single-page app, such as Vite's, answers with the app for any missing file. */
async function isStandIn(url: string, body: Blob): Promise<boolean> {
  const isPage = /^\s*<(!doctype )?html/i.test(await body.slice(0, 256).text());
  return isPage && /\.(?!html?$)\w+$/i.test(new URL(url).pathname);
}

function endOf(span: Span): number {
  return span.start + span.bytes.length;
}

function rangeOf(start: number, end: number): RequestInit {
  return { headers: { Range: `bytes=${start}-${end - 1}` } };
}

/** Another origin hides `Content-Range` unless it is told not to, but never `Content-Length`. */
async function sizeOf(partial: Response, signal: AbortSignal): Promise<number> {
  const total =
    /\/(\d+)$/.exec(partial.headers.get("Content-Range") ?? "")?.[1] ??
    (await request(partial.url, signal, { method: "HEAD" })).headers.get("Content-Length");
  if (total === null) throw new LoadError("network", "the server does not say how large it is");
  return Number(total);
}

async function request(url: string, signal: AbortSignal, init: RequestInit): Promise<Response> {
  const timeout = new AbortController();
  const timer = setTimeout(() => {
    timeout.abort();
  }, ANSWER_TIMEOUT_MS);
  const response = await fetch(url, { ...init, signal: AbortSignal.any([signal, timeout.signal]) })
    .catch(() => {
      const reason = timeout.signal.aborted ? "the server does not answer" : whyUnreachable(url);
      throw new LoadError("network", reason);
    })
    .finally(() => {
      clearTimeout(timer);
    });
  const { ok, status } = response;
  if (ok || status === 416) return response;
  throw status === 404 || status === 410
    ? new LoadError("not_found", `there is no such file (HTTP ${status})`)
    : new LoadError("network", `the server answered with HTTP ${status}`);
}

/** A browser does not tell a page why a request failed, so this names the likely causes. */
function whyUnreachable(url: string): string {
  if (location.protocol === "https:" && url.startsWith("http:")) {
    return "a page on https cannot fetch from http";
  }
  return url.startsWith(`${location.origin}/`)
    ? "the server cannot be reached"
    : "its server cannot be reached, or does not let this page read it " +
        "(it must send the CORS header Access-Control-Allow-Origin)";
}

async function bodyOf(response: Response): Promise<Blob> {
  return response.blob().catch(() => {
    throw new LoadError("network", "the connection was lost");
  });
}
