/** Ralph, a real learning record store, behind a port that stays open while Ralph is stopped. */

import { type ChildProcess, execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir } from "node:fs/promises";
import { createServer, request } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { promisify } from "node:util";

import { REPOSITORY, type Site } from "./site.js";

const RALPH = join(REPOSITORY, "scripts/ralph");
/** As `ralph runserver -b fs`, which takes only one request since it does not append to its file. */
const SERVE = `
import sys, uvicorn
from ralph.backends.data.base import BaseOperationType
from ralph.backends.lrs.fs import FSLRSBackend
FSLRSBackend.default_operation_type = BaseOperationType.APPEND
uvicorn.run("ralph.api:app", uds=sys.argv[1], access_log=False)
`;
export const LOGIN = "school:s3cret";
export const AUTHORIZATION = `Basic ${btoa(LOGIN)}`;

export interface Statement {
  id: string;
  timestamp: string;
  actor: unknown;
  verb: { id: string };
  object: { id: string; definition: { name: Record<string, string> } };
  result?: Record<string, unknown>;
  context: Record<string, unknown>;
}

export function verbOf({ verb }: Statement): string {
  return verb.id.replace(/.*\//, "");
}

export class RecordStore {
  /** Every statement that was posted, as it was sent and as often. */
  readonly posted: Statement[] = [];
  /** While it is set, Ralph gets the statements, but its confirmation is lost. */
  losesResponses = false;

  #ralph: ChildProcess | undefined;
  readonly #relay = createServer((incoming, outgoing) => {
    const hangUp = () => outgoing.destroy();
    buffer(incoming).then((body) => {
      const { method, url: path, headers } = incoming;
      if (method === "POST") this.posted.push(...(JSON.parse(body.toString()) as Statement[]));
      const onward = request({ socketPath: this.#socket, agent: false, method, path, headers });
      onward.on("error", hangUp).end(body);
      onward.on("response", (response) => {
        if (method === "POST" && this.losesResponses) hangUp();
        else response.pipe(outgoing.writeHead(response.statusCode ?? 500, response.headers));
      });
    }, hangUp);
  });

  private constructor(private readonly site: Site) {}

  static async create(site: Site): Promise<RecordStore> {
    const store = new RecordStore(site);
    await mkdir(site.path("ralph"));
    const [user = "", password = ""] = LOGIN.split(":");
    const login = [
      "-u",
      user,
      "-p",
      password,
      "-s",
      "all",
      "-M",
      "mailto:school@example.com",
      "-w",
    ];
    await promisify(execFile)(RALPH, ["-m", "ralph", "auth", ...login], store.#options);
    await once(store.#relay.listen(0, "127.0.0.1"), "listening");
    return store;
  }

  get endpoint(): string {
    return `http://127.0.0.1:${(this.#relay.address() as AddressInfo).port}/xAPI/`;
  }

  async start(): Promise<void> {
    const ralph = (this.#ralph = spawn(RALPH, ["-c", SERVE, this.#socket], this.#options));
    await new Promise((resolve, reject) => {
      let log = "";
      ralph.stderr.on("data", (text: Buffer) => {
        if ((log += text.toString()).includes("Uvicorn running")) resolve(undefined);
      });
      ralph.on("exit", () => {
        reject(new Error(log));
      });
    });
  }

  async stop(): Promise<void> {
    const ralph = this.#ralph;
    this.#ralph = undefined;
    if (ralph?.kill()) await once(ralph, "exit");
  }

  async close(): Promise<void> {
    await this.stop();
    this.#relay.closeAllConnections();
    this.#relay.close();
  }

  /** What Ralph holds, in the order of arrival. */
  async statements(): Promise<Statement[]> {
    const headers = { Authorization: AUTHORIZATION, "X-Experience-API-Version": "1.0.3" };
    const response = await fetch(`${this.endpoint}statements`, { headers });
    // Ralph has no file to read until it has taken a statement.
    return response.ok ? ((await response.json()) as { statements: Statement[] }).statements : [];
  }

  async verbs(): Promise<string[]> {
    return (await this.statements()).map(verbOf);
  }

  get #socket(): string {
    return this.site.path("ralph/socket");
  }

  get #options() {
    const cwd = this.site.path("ralph");
    const env = {
      ...process.env,
      RALPH_APP_DIR: cwd,
      RALPH_RUNSERVER_BACKEND: "fs",
      RALPH_RUNSERVER_CORS_ALLOW_ORIGINS: JSON.stringify([new URL(this.site.url).origin]),
    };
    return { cwd, env };
  }
}
