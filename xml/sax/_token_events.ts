import { indentationAt } from "../../dom/_source.ts";
import { detached } from "../tokenizer/_detached.ts";
import { Token, type Tokenizer } from "../tokenizer/_tokenizer.ts";
import { attributesOf } from "./_attributes.ts";
import { emitDoctype, namespacesIn } from "./_common.ts";
import type { SaxHandler, SaxNamespace, SaxPosition } from "./_handler.ts";

/** Lines are counted only for a handler that asks. */
class TokenPosition implements SaxPosition {
  readonly #tokenizer: Tokenizer;

  constructor(tokenizer: Tokenizer) {
    this.#tokenizer = tokenizer;
  }

  get line(): number {
    return this.#tokenizer.input.position(this.#tokenizer.start).line;
  }

  get column(): number {
    return this.#tokenizer.input.position(this.#tokenizer.start).column;
  }
}

/** Turns tokens into calls of a handler. */
export class TokenEvents {
  readonly #tokenizer: Tokenizer;
  readonly #handler: SaxHandler;
  readonly #at: SaxPosition;
  /** The declarations of each open element that has any, and its depth. */
  readonly #scopes: { depth: number; namespaces: SaxNamespace[] }[] = [];
  #scopeDepth = -1;
  /** How many entities are open whose content is not reported. */
  #hidden = 0;
  #started = false;

  constructor(tokenizer: Tokenizer, handler: SaxHandler) {
    if (typeof handler !== "object" || handler === null) {
      throw new TypeError('Cannot parse: the handler must be an object, such as "{ text() {} }"');
    }
    this.#tokenizer = tokenizer;
    this.#handler = handler;
    this.#at = new TokenPosition(tokenizer);
  }

  /** Emits events up to `NeedInput`, `NeedResource`, `End` or a number of tokens. Gives the last. */
  run(most = Infinity): Token {
    const tokenizer = this.#tokenizer;
    if (!this.#started) this.#handler.startDocument?.(this.#at);
    this.#started = true;
    for (let count = 1;; count++) {
      const token = tokenizer.next();
      this.emit(token);
      if (token >= Token.NeedInput || count >= most) return token;
    }
  }

  /** Emits the events of the current token. */
  emit(token: Token): void {
    if (this.#hidden > 0) {
      if (token === Token.EntityStart) this.#hidden++;
      else if (token === Token.EntityEnd) this.#hidden--;
    } else if (token === Token.Text) this.#handler.text?.(this.#value(), this.#at);
    else if (token === Token.StartTag) this.#startElement();
    else if (token === Token.EndTag) this.#endElement();
    else this.#other(token);
  }

  #value(): string {
    const tokenizer = this.#tokenizer;
    return indentationAt(tokenizer.input.bytes, tokenizer.valueStart, tokenizer.valueEnd) ??
      detached(tokenizer.value());
  }

  #startElement(): void {
    const tokenizer = this.#tokenizer;
    const { name, tag } = tokenizer;
    if (tag.needsCare) this.#startNamespaces();
    this.#handler.startElement?.({
      name: name.qualified,
      localName: name.local,
      prefix: name.prefix,
      namespaceURI: name.namespace,
      attributes: attributesOf(tokenizer),
      selfClosing: tag.selfClosing,
    }, this.#at);
  }

  #startNamespaces(): void {
    const handler = this.#handler;
    if (handler.startNamespace === undefined && handler.endNamespace === undefined) return;
    const namespaces = namespacesIn(attributesOf(this.#tokenizer));
    this.#scopeDepth = this.#tokenizer.depth - 1;
    this.#scopes.push({ depth: this.#scopeDepth, namespaces });
    for (const namespace of namespaces) handler.startNamespace?.(namespace, this.#at);
  }

  #endElement(): void {
    const handler = this.#handler;
    const { name, depth } = this.#tokenizer;
    handler.endElement?.({
      name: name.qualified,
      localName: name.local,
      prefix: name.prefix,
      namespaceURI: name.namespace,
    }, this.#at);
    if (depth !== this.#scopeDepth) return;
    for (const namespace of this.#scopes.pop()!.namespaces.reverse()) {
      handler.endNamespace?.(namespace, this.#at);
    }
    this.#scopeDepth = this.#scopes.at(-1)?.depth ?? -1;
  }

  #other(token: Token): void {
    const handler = this.#handler;
    const at = this.#at;
    const { name, context, declaration, input } = this.#tokenizer;
    switch (token) {
      case Token.Cdata:
        return (handler.cdata ?? handler.text)?.call(handler, this.#value(), at);
      case Token.Comment:
        return handler.comment?.(this.#value(), at);
      case Token.Instruction:
        return handler.processingInstruction?.({ target: name.qualified, data: this.#value() }, at);
      case Token.EntityStart: {
        const { line, column } = input.parent!.position(input.referenceStart);
        if (context.options.expandEntities !== false) {
          return handler.startEntity?.(name.qualified, { line, column });
        }
        this.#hidden = 1;
        return handler.entityReference?.(name.qualified, { line, column });
      }
      case Token.EntityEnd:
        return handler.endEntity?.(name.qualified, at);
      case Token.SkippedEntity:
        return handler.entityReference?.(name.qualified, at);
      case Token.Doctype:
        return emitDoctype(context.dtd!, handler, at);
      case Token.Declaration:
        return handler.xmlDeclaration?.({ ...declaration!, version: declaration!.version! }, at);
      case Token.End:
        return handler.endDocument?.(at);
    }
  }
}
