import { ROW, TREE } from "../_handles.ts";
import { ATTRIBUTE, DEFAULTED, IS_ID } from "../_rows.ts";
import { checkWritable } from "./_checks.ts";
import { nodeOrNull } from "./_child.ts";
import type { Element } from "./_element.ts";
import { Node } from "./_node.ts";
import { rename } from "./_rename.ts";

/** An attribute. Namespace declarations are attributes too. */
export class Attr extends Node {
  /** Always `Node.ATTRIBUTE_NODE`. */
  override get nodeType(): number {
    return ATTRIBUTE;
  }

  /** The qualified name. */
  get name(): string {
    return this[TREE].name(this[ROW]).qualified;
  }

  /** The name without its prefix. */
  override get localName(): string {
    return this[TREE].name(this[ROW]).local;
  }

  /** The prefix. */
  override get prefix(): string | null {
    return this[TREE].name(this[ROW]).prefix;
  }

  /** The namespace. */
  override get namespaceURI(): string | null {
    return this[TREE].name(this[ROW]).namespace;
  }

  /** The value. */
  get value(): string {
    return this[TREE].value(this[ROW]);
  }
  set value(value: string) {
    const text = `${value}`;
    checkWritable(this[TREE], this[ROW]);
    this[TREE].setValue(this[ROW], text);
  }

  /** The value. */
  override get nodeValue(): string {
    return this.value;
  }
  override set nodeValue(value: string | null) {
    this.value = value ?? "";
  }

  /** The element that has the attribute. */
  get ownerElement(): Element | null {
    return nodeOrNull(this[TREE], this[TREE].parent(this[ROW]));
  }

  /** False if the value is the DTD's default. */
  get specified(): boolean {
    return !this[TREE].has(this[ROW], DEFAULTED);
  }

  /** Whether the value identifies the element, for `getElementById` and XPath's `id()`. */
  get isId(): boolean {
    return this[TREE].has(this[ROW], IS_ID);
  }

  /** Changes the name as {@linkcode Element.rename} does, replacing any attribute so named. */
  rename(name: string, namespace?: string | null): void {
    rename(this, name, namespace);
  }
}
