import { isBlank } from "../../dom/_chars.ts";
import type { Name } from "../../dom/_names.ts";
import type { ReadOptions } from "../../xml/_options.ts";
import { BareTokenizer } from "../../xml/tokenizer/_bare_tokenizer.ts";
import { Lexicon } from "../../xml/tokenizer/_lexicon.ts";
import { Token } from "../../xml/tokenizer/_tokens.ts";
import { quote } from "../_text.ts";
import { type ScalarReader, scalarReader } from "./_scalars.ts";

/** What an element's name means in XML-RPC. */
export interface Tag {
  /** The name as written. */
  readonly name: string;
  /** The name without its prefix. Peers leave `ex:` undeclared, or call it something else. */
  readonly local: string;
  readonly read: ScalarReader | undefined;
}

/** What one message leaves to the next. A small one would take longer to set it up than to be read. */
interface Workspace {
  readonly lexicon: Lexicon;
  readonly tags: (Tag | undefined)[];
  /** The tokenizer's buffer, since fresh memory is slow to touch. */
  bytes: Uint8Array | null;
  view: DataView | null;
}

const LARGEST_KEPT = 1 << 22;
const STRUCTURE = ["value", "member", "name", "struct", "array", "data", "param", "params"];

let spare: Workspace | undefined;

/** Reads a message element by element. */
export class ElementReader {
  /** The text that {@linkcode ElementReader.content} passed. */
  text = "";
  readonly tokenizer: BareTokenizer;
  readonly #workspace: Workspace;

  constructor(input: Uint8Array | string, options: ReadOptions) {
    // A custom type may decode a message of its own meanwhile, so the spare is taken, not shared.
    const workspace = this.#workspace = spare ??
      { lexicon: new Lexicon(), tags: [], bytes: null, view: null };
    spare = undefined;
    this.tokenizer = new BareTokenizer(options, { retain: true, lexicon: workspace.lexicon });
    if (workspace.bytes !== null) {
      const scanner = this.tokenizer.input;
      scanner.bytes = scanner.source.bytes = workspace.bytes;
      scanner.view = workspace.view!;
    }
    this.tokenizer.write(input, true);
  }

  /** The canonical name of the message's encoding, or null if it came as a string. */
  get encoding(): string | null {
    return this.tokenizer.feed.decoder.encoding;
  }

  /** Enters the root element. */
  root(): Tag {
    const tokenizer = this.tokenizer;
    const { input } = tokenizer;
    do {
      const at = input.afterSpace(input.at);
      if (input.has("<!DOCTYPE", at)) this.fail("An XML-RPC message cannot have a DOCTYPE", at);
    } while (tokenizer.next() !== Token.StartTag);
    return this.#tag();
  }

  /** Enters the next child of the open element, or leaves that and gives null. Text is an error. */
  child(): Tag | null {
    const tokenizer = this.tokenizer;
    for (;;) {
      const token = tokenizer.next();
      if (token === Token.StartTag) return this.#tag();
      if (token === Token.EndTag) return null;
      if (token !== Token.Text && token !== Token.Cdata) continue;
      if (tokenizer.input.afterSpace(tokenizer.valueStart) < tokenizer.valueEnd) {
        this.refuseText(tokenizer.value());
      }
    }
  }

  /** Like `child`, but it keeps the text that comes first. */
  content(): Tag | null {
    const tokenizer = this.tokenizer;
    let text = "";
    for (;;) {
      const token = tokenizer.next();
      if (token === Token.Text || token === Token.Cdata) text += tokenizer.value();
      else if (token === Token.StartTag || token === Token.EndTag) {
        this.text = text;
        return token === Token.EndTag ? null : this.#tag();
      }
    }
  }

  /** Leaves an element that holds only text, and gives that. */
  leaf(): string {
    const child = this.content();
    if (child !== null) this.unexpected(child, "text");
    return this.text;
  }

  /** Leaves an element that should hold no more. */
  leave(name: string): void {
    const child = this.child();
    if (child !== null) this.unexpected(child, `"</${name}>"`);
  }

  /** Checks what follows the root element. */
  finish(): void {
    while (this.tokenizer.next() !== Token.End);
    const workspace = this.#workspace;
    const { bytes, view } = this.tokenizer.input;
    if (workspace.lexicon.crowded || bytes.length > LARGEST_KEPT) return;
    workspace.bytes = bytes;
    workspace.view = view;
    spare = workspace;
  }

  /** Fails unless a text is white space. */
  refuseText(text: string): void {
    if (!isBlank(text)) this.fail(`Expected an element but found the text ${quote(text.trim())}`);
  }

  /** Fails because of what `child` or `content` found. */
  unexpected(found: Tag | null, wanted: string): never {
    const tag = found === null ? `</${this.tokenizer.name.qualified}>` : `<${found.name}>`;
    this.fail(`Expected ${wanted} but found ${quote(tag)}`);
  }

  /** Fails because the message is well-formed but not XML-RPC. */
  fail(reason: string, at: number = this.tokenizer.start): never {
    throw this.tokenizer.input.error("invalid-xmlrpc", reason, at);
  }

  #tag(): Tag {
    const { name } = this.tokenizer;
    return this.#workspace.tags[name.id] ??= describe(name);
  }
}

function describe({ qualified }: Name): Tag {
  const local = qualified.slice(qualified.indexOf(":") + 1);
  // Comparing a literal with itself is comparing pointers.
  const literal = STRUCTURE.find((name) => name === local) ?? local;
  return { name: qualified, local: literal, read: scalarReader(local) };
}
