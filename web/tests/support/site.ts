/** A static web server on loopback, with a folder for a test's own files. */

import { createReadStream } from "node:fs";
import { mkdtemp, readFile, rm, stat, writeFile } from "node:fs/promises";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { extname, join, normalize } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

export const REPOSITORY = fileURLToPath(new URL("../../..", import.meta.url));

const TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".mp4": "video/mp4",
  ".svg": "image/svg+xml",
};

/** It lets a page run no inline script and no `eval`. docs/browser.md gives the same policy. */
export const POLICY =
  "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; style-src 'unsafe-inline'; " +
  "img-src 'self' blob: data:; media-src 'self' blob:";

export class Site {
  hasRanges = true;
  /** Whether the player's files are sent gzipped, as most hosts send them. */
  compresses = false;
  headers: Record<string, string> = { "Content-Security-Policy": POLICY };
  /** It is awaited before each answer, and may give a status to fail with. */
  intercept: (path: string, start: number) => Promise<number | undefined> | number | undefined =
    () => undefined;
  readonly requests: { path: string; isFetch: boolean; bytes: number }[] = [];

  readonly #server = createServer((request, response) => {
    this.#answer(request, response).catch(() => response.writeHead(404).end());
  });
  readonly #gzipped = new Map<string, Buffer>();

  private constructor(readonly folder: string) {}

  static async start(): Promise<Site> {
    const site = new Site(await mkdtemp(join(tmpdir(), "kinomat-web-")));
    await new Promise<void>((resolve) => site.#server.listen(0, "127.0.0.1", resolve));
    return site;
  }

  /** It ends in a subfolder, since nothing may depend on being at the root of a server. */
  get url(): string {
    return `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}/site/`;
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  async write(name: string, contents: string | Uint8Array): Promise<void> {
    await writeFile(this.path(name), contents);
  }

  /** Writes a page with the player's script, and returns its URL. */
  async writePage(body: string): Promise<string> {
    await this.write(
      "index.html",
      `<!doctype html><html lang="en"><title>Test</title><link rel="icon" href="data:,">
      <meta name="viewport" content="width=device-width">
      <script type="module" src="player/kinomat.js"></script>
      <body style="margin: 0"><main>${body}</main>`,
    );
    return `${this.url}index.html`;
  }

  async close(): Promise<void> {
    this.#server.closeAllConnections();
    await new Promise((resolve) => this.#server.close(resolve));
    await rm(this.folder, { recursive: true, force: true });
  }

  #fileOf(path: string): string {
    if (path.startsWith("player/")) return join(REPOSITORY, "web/dist", path.slice(7));
    return path.startsWith("assets/") ? join(REPOSITORY, path) : this.path(path);
  }

  async #answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { pathname } = new URL(request.url ?? "", this.url);
    if (!pathname.startsWith("/site/")) throw new Error("outside the site");
    const path = normalize(decodeURIComponent(pathname)).slice("/site/".length);
    const range = this.hasRanges && /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? "");
    const start = range ? Number(range[1]) : 0;
    const status = await this.intercept(path, start);
    if (status !== undefined) return void response.writeHead(status).end();

    const file = this.#fileOf(path);
    const { size } = await stat(file);
    const end = range && range[2] ? Math.min(Number(range[2]) + 1, size) : size;
    const isFetch = request.headers["sec-fetch-dest"] === "empty";
    this.requests.push({ path, isFetch, bytes: end - start });
    const headers = { ...this.headers, "Content-Type": TYPES[extname(file)] ?? "text/plain" };
    if (this.compresses && path.startsWith("player/")) {
      const body = this.#gzipped.get(file) ?? gzipSync(await readFile(file), { level: 9 });
      this.#gzipped.set(file, body);
      return void response.writeHead(200, { ...headers, "Content-Encoding": "gzip" }).end(body);
    }
    if (range && start >= size) return void response.writeHead(416, headers).end();
    response.writeHead(range ? 206 : 200, {
      ...headers,
      "Content-Length": end - start,
      ...(range && { "Content-Range": `bytes ${start}-${end - 1}/${size}` }),
      ...(this.hasRanges && { "Accept-Ranges": "bytes" }),
    });
    if (request.method === "HEAD" || size === 0) return void response.end();
    const stream = createReadStream(file, { start, end: end - 1 });
    response.on("close", () => stream.destroy());
    stream.pipe(response);
  }
}
