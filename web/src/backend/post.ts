/** A browser lets requests outlive their page only up to 64 KiB in all. */
const MOST_KEPT_ALIVE_BYTES = 32 << 10;

/** A POST request, which the engine asks again and again whether it has a status or an error. */
export class Post {
  status: number | undefined;
  body = "";
  error: string | undefined;

  async send(url: string, headers: HeadersInit, text: string, seconds: number): Promise<void> {
    const [body, signal] = [new Blob([text]), AbortSignal.timeout(seconds * 1000)];
    try {
      const response = await fetch(url, {
        ...{ method: "POST", headers, body, signal },
        keepalive: body.size <= MOST_KEPT_ALIVE_BYTES,
        // With cookies, a refusal would also make the browser ask the learner for a password.
        credentials: "omit",
        redirect: "manual",
        referrerPolicy: "no-referrer",
      });
      this.body = await response.text().catch(() => "");
      this.status = response.type === "opaqueredirect" ? 302 : response.status;
    } catch {
      this.error = signal.aborted
        ? "the server did not answer in time"
        : "the server cannot be reached, or does not allow requests from this page";
    }
  }
}
