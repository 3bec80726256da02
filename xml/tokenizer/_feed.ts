import { Source } from "../../dom/_source.ts";
import { InputDecoder } from "../encoding/_decoder.ts";
import type { Context } from "./_context.ts";
import { PADDING, Scanner } from "./_scanner.ts";

const QUOTE = 0x22;
const APOSTROPHE = 0x27;
const LESS_THAN = 0x3c;
const GREATER_THAN = 0x3e;
const OPEN_BRACKET = 0x5b;

/** A token shorter than this is simply tried again whenever bytes come. */
const SHORT_TOKEN = 32;
/** How the tokens that may hold any character begin and end. */
const DELIMITERS = [["<!--", "-->"], ["<![", "]]>"], ["<?", "?>"]] as const;

/** Every input starts on these zeros, and gets bytes of its own before any is written. */
const NO_TEXT = /* @__PURE__ */ new Uint8Array(PADDING);
const NO_TEXT_VIEW = /* @__PURE__ */ new DataView(NO_TEXT.buffer);

/** The document's text as it arrives: decoded, buffered, and watched for the end of a token. */
export class Feed {
  readonly decoder: InputDecoder;
  readonly input: Scanner;
  /** Whether input was dropped because it passed the size limit. */
  overflowed = false;
  /** How many bytes the unfinished token had when it was last tried; 0 if there is none. */
  #tried = 0;
  #searched = 0;
  #quote = 0;

  constructor(context: Context) {
    const file = context.options.url?.toString() ?? null;
    this.decoder = new InputDecoder(context.options, file);
    const source = new Source(NO_TEXT, 0, file);
    this.input = new Scanner(context, { source, view: NO_TEXT_VIEW, decoder: this.decoder });
    this.input.complete = false;
  }

  /** Makes room for this many bytes in all. */
  reserve(size: number): void {
    const { input } = this;
    size = Math.min(size, input.context.limits.maxSize) + PADDING;
    if (size > input.bytes.length) this.#allocate(size);
  }

  #allocate(size: number): void {
    const { input } = this;
    const { source } = input;
    const bytes = new Uint8Array(size);
    if (source.length > 0) bytes.set(source.bytes.subarray(0, source.length));
    source.bytes = input.bytes = bytes;
    input.view = new DataView(bytes.buffer);
  }

  /** Copies a chunk in. */
  write(chunk: Uint8Array | string, last: boolean): void {
    const { input } = this;
    const { source } = input;
    if (input.complete) throw new TypeError("Cannot add to the input: it has ended");
    if (this.overflowed) return;
    let utf8 = this.decoder.decode(chunk, last);
    const room = input.context.limits.maxSize - source.length;
    this.overflowed = utf8.length > room;
    if (this.overflowed) utf8 = utf8.subarray(0, room);
    const length = source.length + utf8.length;
    if (length + PADDING > source.bytes.length) this.reserve(last ? length : 2 * length);
    source.bytes.set(utf8, source.length);
    source.bytes.fill(0, length, length + PADDING);
    source.length = length;
    input.complete = last && !this.overflowed;
  }

  /** Replaces the whole text, of which nothing has been read. */
  replace(utf8: Uint8Array): void {
    const { source } = this.input;
    source.length = 0;
    this.#allocate(utf8.length + PADDING);
    source.bytes.set(utf8);
    source.length = utf8.length;
  }

  /** Forgets the first `count` bytes, which lie before the input's place. */
  discard(count: number): void {
    const { input } = this;
    input.source.discard(count);
    input.bytes.fill(0, input.source.length, input.source.length + PADDING);
    input.at -= count;
    input.reached = 0;
  }

  /** Notes that the token at the input's place is not whole. */
  starve(): void {
    this.#tried = this.input.source.length - this.input.at;
    this.#searched = 1;
    this.#quote = 0;
  }

  /**
   * Whether the unfinished token is worth another try: its end has come, or it has doubled, which
   * finds its errors early. So a long token in small chunks costs linear time.
   */
  mayGoOn(): boolean {
    const { input } = this;
    const { bytes, at: start } = input;
    const length = input.source.length - start;
    if (input.complete || this.overflowed || length < SHORT_TOKEN) return true;
    if (length >= 2 * this.#tried) return true;
    const from = start + this.#searched;
    const end = start + length;
    this.#searched = length;
    if (bytes[start] !== LESS_THAN) return bytes.subarray(from, end).includes(LESS_THAN);
    const closer = DELIMITERS.find(([opener]) => input.has(opener))?.[1];
    for (let at = from; at < end; at++) {
      const byte = bytes[at];
      if (closer !== undefined) {
        if (byte === GREATER_THAN && input.has(closer, at + 1 - closer.length)) return true;
      } else if (this.#quote !== 0) this.#quote = byte === this.#quote ? 0 : this.#quote;
      else if (byte === QUOTE || byte === APOSTROPHE) this.#quote = byte;
      else if (byte === GREATER_THAN || byte === OPEN_BRACKET) return true;
    }
    return false;
  }
}
