import { findEncoding, isSingleByte } from "../../dom/_encodings.ts";
import { XmlError } from "../../dom/_error.ts";
import { decodeUtf8 } from "../../dom/_source.ts";
import { encodeString, join, type Transcoder, transcoder } from "./_transcoders.ts";

/** XML 1.0 appendix F: how a document can start. The longer signatures come first. */
const SIGNATURES: readonly { bytes: readonly number[]; encoding: string; mark: boolean }[] = [
  { bytes: [0x00, 0x00, 0xfe, 0xff], encoding: "utf-32be", mark: true },
  { bytes: [0xff, 0xfe, 0x00, 0x00], encoding: "utf-32le", mark: true },
  { bytes: [0x00, 0x00, 0x00, 0x3c], encoding: "utf-32be", mark: false },
  { bytes: [0x3c, 0x00, 0x00, 0x00], encoding: "utf-32le", mark: false },
  { bytes: [0xef, 0xbb, 0xbf], encoding: "utf-8", mark: true },
  { bytes: [0xfe, 0xff], encoding: "utf-16be", mark: true },
  { bytes: [0xff, 0xfe], encoding: "utf-16le", mark: true },
  { bytes: [0x00, 0x3c], encoding: "utf-16be", mark: false },
  { bytes: [0x3c, 0x00], encoding: "utf-16le", mark: false },
];
const SIGNATURE_LENGTH = 4;
const LONGEST_DECLARATION = 4096;
const LESS_THAN = 0x3c;
const QUESTION_MARK = 0x3f;
const GREATER_THAN = 0x3e;
const NOTHING = /* @__PURE__ */ new Uint8Array(0);

function isWide(encoding: string): boolean {
  return encoding.startsWith("utf-16") || encoding.startsWith("utf-32");
}

function endOfDeclaration(head: Uint8Array): number {
  const end = Math.min(head.length, LONGEST_DECLARATION);
  for (let at = 0; at < end; at++) if (head[at] === GREATER_THAN) return at;
  return -1;
}

/** The last declaration that was searched. Messages repeat it, and decoding it is slow beside them. */
let searched: { bytes: Uint8Array; label: string | undefined } | undefined;

function declaredLabel(head: Uint8Array, end: number): string | undefined {
  if (searched?.bytes.length === end) {
    let same = 0;
    while (same < end && searched.bytes[same] === head[same]) same++;
    if (same === end) return searched.label;
  }
  const text = decodeUtf8(head, 0, end);
  const label = /^<\?xml\s(?:.*\s)?encoding\s*=\s*["']([\w.-]+)/s.exec(text)?.[1];
  searched = { bytes: new Uint8Array(head.subarray(0, end)), label };
  return label;
}

/** What is known of an input's encoding from outside it. */
export interface EncodingHints {
  /** Overrides all else. */
  encoding?: string;
  /** The transport's charset. It overrides the declaration but not a byte order mark (RFC 7303). */
  charset?: string;
}

/** Finds the encoding of an input and turns it into UTF-8 with no byte order mark. */
export class InputDecoder {
  /** The canonical name of the encoding, once known. It stays null for strings. */
  encoding: string | null = null;
  byteOrderMark = false;
  /**
   * If this is set to a list, it gets a copy of the input. It goes back to null unless the encoding
   * is one of those that can spell a character in two ways.
   */
  original: Uint8Array[] | null = null;
  readonly #hints: EncodingHints;
  readonly #file: string | null;
  #head: Uint8Array = NOTHING;
  #transcode: Transcoder | null = null;
  #overridden = false;
  /** Whether the declaration goes on past the bytes that are searched for an encoding. */
  #declarationCut = false;
  /** The half of a surrogate pair that ended the last string, or null before the first. */
  #heldText: string | null = null;

  constructor(hints: EncodingHints, file: string | null) {
    this.#hints = hints;
    this.#file = file;
  }

  /** Gives the UTF-8 that a chunk completes, which may be the chunk itself. */
  decode(chunk: Uint8Array | string, last: boolean): Uint8Array {
    if (this.#heldText !== null && chunk.length === 0) return this.#decodeText("", last);
    if (typeof chunk === "string") return this.#decodeText(chunk, last);
    if (!(chunk instanceof Uint8Array) || this.#heldText !== null) throw mixedInput();
    if (this.#transcode !== null) return this.#transcode(chunk, last);
    const head = join(this.#head, chunk);
    const declares = head[0] === LESS_THAN && head[1] === QUESTION_MARK;
    const declarationEnd = declares ? endOfDeclaration(head) : 0;
    const undecided = head.length < SIGNATURE_LENGTH ||
      (declarationEnd < 0 && head.length < LONGEST_DECLARATION);
    if (undecided && !last) {
      this.#head = new Uint8Array(head);
      return NOTHING;
    }
    this.#head = NOTHING;
    this.#declarationCut = declarationEnd < 0;
    const skip = this.#choose(head, declarationEnd < 0 ? LONGEST_DECLARATION : declarationEnd);
    const transcode = transcoder(this.encoding!);
    if (this.encoding!.startsWith("utf-") || isSingleByte(this.encoding!)) this.original = null;
    const { original } = this;
    this.#transcode = original === null ? transcode : (bytes, last) => {
      original.push(new Uint8Array(bytes));
      return transcode(bytes, last);
    };
    return this.#transcode(skip === 0 ? head : head.subarray(skip), last);
  }

  #decodeText(chunk: string, last: boolean): Uint8Array {
    if (chunk === "" && this.#heldText === null) return this.decode(NOTHING, last);
    if (this.#transcode !== null || this.#head.length > 0) throw mixedInput();
    if (this.#hints.encoding !== undefined) {
      throw new TypeError('Cannot apply "encoding" to a string, which is decoded: pass the bytes');
    }
    let text = (this.#heldText ?? "") + chunk;
    if (this.#heldText === null && text.startsWith("\uFEFF")) {
      this.byteOrderMark = true;
      text = text.slice(1);
    }
    const split = !last && (text.charCodeAt(text.length - 1) & 0xfc00) === 0xd800;
    this.#heldText = split ? text.slice(-1) : "";
    return encodeString(split ? text.slice(0, -1) : text);
  }

  /** Sets the encoding, and gives the length of the byte order mark. */
  #choose(head: Uint8Array, declarationEnd: number): number {
    const signature = head[0] === LESS_THAN && head[1] > 0
      ? undefined
      : SIGNATURES.find(({ bytes }) => bytes.every((byte, i) => head[i] === byte));
    const told = this.#hints.encoding ?? (signature?.mark ? undefined : this.#hints.charset);
    this.#overridden = (this.#hints.encoding ?? this.#hints.charset) !== undefined;
    let encoding = told === undefined ? signature?.encoding : findEncoding(told);
    if (encoding === null) {
      const init = { code: "unknown-encoding", domain: "parser", file: this.#file } as const;
      throw new XmlError(`Encoding "${told}" is not supported`, init);
    }
    if (encoding === undefined && declarationEnd === 0) encoding = "utf-8";
    if (encoding === undefined) {
      const label = declaredLabel(head, declarationEnd);
      // A label that cannot be right is reported by the tokenizer, which knows its place.
      const declared = label === undefined ? null : findEncoding(label);
      encoding = declared === null || isWide(declared) ? "utf-8" : declared;
    }
    if (encoding === "utf-16" || encoding === "utf-32") {
      encoding = signature?.encoding.startsWith(encoding) ? signature.encoding : `${encoding}be`;
    }
    this.encoding = encoding;
    this.byteOrderMark = signature?.mark === true && signature.encoding === encoding;
    return this.byteOrderMark ? signature!.bytes.length : 0;
  }

  /** Says why a declared encoding cannot be that of this input (XML 1.0 §4.3.3), if it cannot. */
  conflict(label: string): { code: string; reason: string } | null {
    if (this.encoding === null || this.#overridden) return null;
    const declared = findEncoding(label);
    if (declared === null) {
      return { code: "unknown-encoding", reason: `Encoding "${label}" is not supported` };
    }
    if (this.encoding === declared || this.encoding.slice(0, -2) === declared) return null;
    if (this.#declarationCut && !isWide(declared)) {
      const reason = `The encoding must be declared in the first ${LONGEST_DECLARATION} bytes`;
      return { code: "encoding-mismatch", reason };
    }
    const actual = this.byteOrderMark || isWide(this.encoding)
      ? `the bytes are ${this.encoding.toUpperCase()}`
      : "the bytes are not";
    const reason = `The declaration says "${label}" but ${actual}: correct one of them`;
    return { code: "encoding-mismatch", reason };
  }
}

function mixedInput(): TypeError {
  return new TypeError("Cannot read the input: it must be all strings or all Uint8Arrays");
}
