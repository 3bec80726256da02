import { decompress, readBody } from "../_body.ts";
import { LONGEST_DELAY } from "../_options.ts";
import { quote } from "../_text.ts";

/** How many microtasks a runtime is given to hand over a body that it has already. */
const TURNS_WITHOUT_TIMER = 4;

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
export async function readRequestBody(
  request: Request,
  limit: number,
  timeout: number,
): Promise<Uint8Array | Rejection> {
  const declared = request.headers.get("content-length");
  const coding = request.headers.get("content-encoding");
  if (Number(declared) > limit) return tooLarge(limit);
  // HTTP holds a body to its declared length, so the runtime can read it whole, which is faster.
  const whole = (declared !== null && coding === null) || request.body === null;
  const controller = whole ? null : new AbortController();
  let read: Uint8Array | Rejection | undefined;
  const damaged = (): Rejection => read = new Rejection(400, "The request is damaged or cut short");
  const reading: Promise<Uint8Array | Rejection> = controller === null
    ? request.arrayBuffer().then((buffer) => read = new Uint8Array(buffer), damaged)
    : readEncoded(request.body!, coding, limit, controller.signal).catch(damaged);
  // A small body has come with its headers. A timer for it would cost more than the call does.
  for (let turn = 0; read === undefined && turn < TURNS_WITHOUT_TIMER; turn++) await null;
  const body = read ?? await inTime(reading, timeout);
  controller?.abort();
  return body instanceof Rejection || body.length <= limit ? body : tooLarge(limit);
}

function inTime<T>(reading: Promise<T>, timeout: number): Promise<T | Rejection> {
  if (timeout > LONGEST_DELAY) return reading;
  return new Promise((resolve) => {
    const late = new Rejection(408, `The request did not arrive within ${timeout} ms`);
    const timer = setTimeout(resolve, timeout, late);
    reading.then(resolve).finally(() => clearTimeout(timer));
  });
}
