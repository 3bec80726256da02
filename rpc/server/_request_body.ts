import { decompress, readBody } from "../_body.ts";
import { LONGEST_DELAY } from "../_options.ts";
import { quote } from "../_text.ts";

/** Why a request is refused, with the HTTP status that says so. */
export class Rejection {
  readonly status: number;
  readonly message: string;

  constructor(status: number, message: string) {
    this.status = status;
    this.message = message;
  }
}

/** The rejection of a body that passes the limit. */
export function tooLarge(limit: number): Rejection {
  const message = `The request is over ${limit} bytes: option "maxRequestSize" raises this limit`;
  return new Rejection(413, message);
}

async function readEncoded(
  body: ReadableStream<Uint8Array>,
  coding: string | null,
  limit: number,
  signal: AbortSignal,
): Promise<Uint8Array | Rejection> {
  const sent = await readBody(body, limit, signal);
  if (coding === null || sent.length > limit) return sent;
  const inflated = decompress(new Blob([sent as Uint8Array<ArrayBuffer>]).stream(), coding);
  if (inflated !== null) return await readBody(inflated, limit, signal);
  return new Rejection(415, `Content-Encoding ${quote(coding)} is not gzip or deflate`);
}

/** Reads a request's body, decompressed, within a size and a time. It never rejects. */
export function readRequestBody(
  request: Request,
  limit: number,
  timeout: number,
): Promise<Uint8Array | Rejection> {
  const declared = request.headers.get("content-length");
  const coding = request.headers.get("content-encoding");
  if (Number(declared) > limit) return Promise.resolve(tooLarge(limit));
  return new Promise((resolve) => {
    // HTTP holds a body to its declared length, so the runtime can read it whole, which is faster.
    const whole = (declared !== null && coding === null) || request.body === null;
    const controller = whole ? null : new AbortController();
    const expire = (): void => {
      resolve(new Rejection(408, `The request did not arrive within ${timeout} ms`));
      controller?.abort();
    };
    const timer = timeout > LONGEST_DELAY ? undefined : setTimeout(expire, timeout);
    const settle = (read: ArrayBuffer | Uint8Array | Rejection): void => {
      clearTimeout(timer);
      if (read instanceof Rejection) resolve(read);
      else if (read.byteLength > limit) resolve(tooLarge(limit));
      else resolve(read instanceof Uint8Array ? read : new Uint8Array(read));
    };
    const reading = controller === null
      ? request.arrayBuffer()
      : readEncoded(request.body!, coding, limit, controller.signal);
    reading.then(settle, () => settle(new Rejection(400, "The request is damaged or cut short")));
  });
}
