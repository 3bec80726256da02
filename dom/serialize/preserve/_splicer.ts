// Joins spans of the source and new text, so that no seam changes what they mean.

import { decodeUtf8, type Source } from "../../_source.ts";
import type { Encoder } from "../_encoders.ts";
import { Output } from "../_output.ts";
import type { Original } from "./_original.ts";

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const GREATER_THAN = 0x3e;
const CLOSE_BRACKET = 0x5d;
/** U+0085 in UTF-8. In XML 1.1 it joins a carriage return as a line feed does. */
const NEXT_LINE = [0xc2, 0x85];

/** The first line end of a text. */
function lineEndOf({ bytes, length }: Source): string {
  for (let at = 0; at < length; at++) {
    if (bytes[at] === LINE_FEED) break;
    if (bytes[at] === CARRIAGE_RETURN) return bytes[at + 1] === LINE_FEED ? "\r\n" : "\r";
  }
  return "\n";
}

export class Splicer {
  /** UTF-8, unless there is an original. Then it is in that one's encoding. */
  readonly output: Output = new Output();
  readonly #source: Source;
  readonly #encoder: Encoder;
  readonly #original: Original | null;
  readonly #lineEnd: string;
  /** The span that is yet to be copied. It grows for as long as spans follow each other. */
  #start = 0;
  #end = 0;
  /** The last two bytes or code units so far. */
  #last = 0;
  #beforeLast = 0;

  constructor(source: Source, encoder: Encoder, original: Original | null) {
    this.#source = source;
    this.#encoder = encoder;
    this.#original = original;
    this.#lineEnd = lineEndOf(source);
  }

  /** About how many bytes wait to be taken. */
  get length(): number {
    return this.output.length + this.#end - this.#start;
  }

  copy(start: number, end: number): void {
    if (start === end) return;
    const { bytes, xml11 } = this.#source;
    if (start !== this.#end) {
      const joins = bytes[start] === LINE_FEED ||
        (xml11 && NEXT_LINE.every((byte, i) => bytes[start + i] === byte));
      if (joins) this.#endLine();
      this.#flush();
      this.#start = start;
    }
    this.#end = end;
    this.#beforeLast = end - start > 1 ? bytes[end - 2] : this.#last;
    this.#last = bytes[end - 1];
  }

  /** Copies character data, which must not complete a `]]>` (XML 1.0 §2.4). */
  copyData(start: number, end: number): void {
    const { bytes } = this.#source;
    const at = bytes[start] === CLOSE_BRACKET ? start + 1 : start;
    const closes = at < end && bytes[at] === GREATER_THAN && this.#last === CLOSE_BRACKET &&
      (at > start || this.#beforeLast === CLOSE_BRACKET);
    if (closes) this.text(at > start ? "]&gt;" : "&gt;");
    this.copy(closes ? at + 1 : start, end);
  }

  /** Writes new text, with the source's kind of line end. */
  text(text: string): void {
    if (this.#lineEnd !== "\n") text = text.replaceAll("\n", this.#lineEnd);
    if (text.startsWith("\n")) this.#endLine();
    this.#write(text);
  }

  /** Completes a last carriage return, which would swallow a line feed after it. */
  #endLine(): void {
    if (this.#last === CARRIAGE_RETURN) this.#write("\n");
  }

  #write(text: string): void {
    if (text === "") return;
    this.#flush();
    this.#start = this.#end = -1;
    if (this.#original === null) this.output.text(text);
    else this.#original.write(this.#encoder.encode(text), this.output);
    this.#beforeLast = text.length > 1 ? text.charCodeAt(text.length - 2) : this.#last;
    this.#last = text.charCodeAt(text.length - 1);
  }

  #flush(): void {
    if (this.#start === this.#end) return;
    if (this.#original !== null) this.#original.copy(this.#start, this.#end, this.output);
    else this.output.bytes(this.#source.bytes.subarray(this.#start, this.#end));
    this.#start = this.#end;
  }

  /** Ends the output. */
  end(): void {
    this.#flush();
    this.#original?.end(this.output);
  }

  /** Takes the output, in its encoding. It is valid until the next write. */
  take(): Uint8Array<ArrayBuffer> {
    this.#flush();
    const encoded = this.#original !== null || this.#encoder.name === "utf-8";
    return encoded ? this.output.take() : this.#encoder.encode(this.takeText());
  }

  /** Takes the output as a string. There must be no original. */
  takeText(): string {
    this.#flush();
    const bytes = this.output.take();
    return decodeUtf8(bytes, 0, bytes.length);
  }
}
