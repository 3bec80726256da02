import { ChunkReader, describeInput } from "../../xml/_input.ts";
import type { Chunk, Input } from "./_read.ts";

/** The input that the library's reader of streams gives, which undoes gzip. */
export function streamInput(
  source: Response | ReadableStream<Uint8Array>,
  close?: () => void,
): Input {
  const chunks = new ChunkReader(source, {});
  return {
    size: 0,
    ...describeInput(source),
    get compressed(): boolean {
      return chunks.compressed;
    },
    async read(): Promise<Chunk> {
      const chunk = await chunks.read() as Uint8Array | null;
      return [chunk ?? new Uint8Array(0), chunk === null];
    },
    close(): void {
      chunks.close();
      close?.();
    },
  };
}
