// Bodies of requests and replies, read within a limit.

import { abortable } from "../xml/_input.ts";

/** The formats of `DecompressionStream`, by their names in `Content-Encoding`. */
const CONTENT_CODINGS: Readonly<Record<string, CompressionFormat>> = {
  "gzip": "gzip",
  "x-gzip": "gzip",
  "deflate": "deflate",
};

/** Compressed bytes go in by pieces of this size, so that a bomb is seen before it fills memory. */
const PIECE = 1 << 12;

/** A body without its `Content-Encoding`, or null if that is unknown. */
export function decompress(
  body: ReadableStream<Uint8Array>,
  contentEncoding: string | null,
): ReadableStream<Uint8Array> | null {
  const coding = contentEncoding?.trim().toLowerCase() || "identity";
  if (coding === "identity") return body;
  if (!Object.hasOwn(CONTENT_CODINGS, coding)) return null;
  const source = body.getReader();
  let rest: Uint8Array = new Uint8Array(0);
  const pieces = new ReadableStream<BufferSource>({
    async pull(controller): Promise<void> {
      while (rest.length === 0) {
        const { done, value } = await source.read();
        if (done) return controller.close();
        rest = value;
      }
      controller.enqueue(new Uint8Array(rest.subarray(0, PIECE)));
      rest = rest.subarray(PIECE);
    },
    cancel: (reason): Promise<void> => source.cancel(reason),
  });
  return pieces.pipeThrough(new DecompressionStream(CONTENT_CODINGS[coding]));
}

/** Reads a body. If it passes the limit, this gives its first `limit + 1` bytes and cancels the rest. */
export async function readBody(
  body: ReadableStream<Uint8Array> | null,
  limit: number,
  signal?: AbortSignal,
): Promise<Uint8Array> {
  if (body === null) return new Uint8Array(0);
  const reader = body.getReader();
  const chunks: Uint8Array[] = [];
  let length = 0;
  try {
    while (length <= limit) {
      const { done, value } = await abortable(reader.read(), signal);
      if (done) break;
      chunks.push(value.subarray(0, limit + 1 - length));
      length += chunks[chunks.length - 1].length;
    }
  } finally {
    // The caller has its bytes or its error already, and a failed cancel changes neither.
    reader.cancel().catch(() => {});
  }
  if (chunks.length === 1) return chunks[0];
  const bytes = new Uint8Array(length);
  chunks.reduce((at, chunk) => (bytes.set(chunk, at), at + chunk.length), 0);
  return bytes;
}
