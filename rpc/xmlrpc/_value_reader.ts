import { choiceOf, limitOf } from "../_options.ts";
import { messageOf, quote } from "../_text.ts";
import { type TagContent, Typed } from "../_typed.ts";
import { setMember, USUAL_DEPTH } from "../_values.ts";
import { type Zone, zoneOf } from "./_dates.ts";
import type { DecodeOptions } from "./_options.ts";
import { PlainRuns } from "./_plain_runs.ts";
import type { ElementReader, Tag } from "./_reader.ts";

/** An array or struct that is being read. */
class Container {
  items: unknown[] | null = null;
  members: Record<string, unknown> | null = null;
  /** The name of the member being read, or null if its value comes first. */
  name: string | null = null;
  readonly parent: Container | null;
  readonly depth: number;

  constructor(parent: Container | null) {
    this.parent = parent;
    this.depth = parent === null ? 1 : parent.depth + 1;
  }
}

type Children = Record<string, TagContent | TagContent[]>;

/** Reads `<value>` elements. */
export class ValueReader {
  /** Called once for a `<fault>` that stands where a type should. It must throw. */
  onFault: ((reader: ElementReader, values: ValueReader) => never) | null = null;
  readonly #reader: ElementReader;
  /** Null if the user has types, which may stand in for the built-in ones. */
  readonly #plain: PlainRuns | null;
  readonly #types: DecodeOptions["types"];
  readonly #keepUnknown: boolean;
  readonly #zone: Zone;
  readonly #maxDepth: number;

  constructor(reader: ElementReader, options: DecodeOptions) {
    this.#reader = reader;
    this.#types = options.types;
    this.#keepUnknown =
      choiceOf("unknownTypes", options.unknownTypes, ["refuse", "keep"]) === "keep";
    this.#zone = zoneOf(options.timeZone);
    this.#plain = this.#types === undefined ? new PlainRuns(reader.tokenizer, this.#zone) : null;
    this.#maxDepth = limitOf("maxDepth", options.maxDepth, USUAL_DEPTH);
  }

  /** Reads and leaves the `<params>` that has just been entered. */
  params(): unknown[] {
    const params: unknown[] = [];
    for (;;) {
      this.#plain?.params(params);
      const child = this.#reader.child();
      if (child === null) return params;
      if (child.local !== "param") this.#reader.unexpected(child, '"<param>"');
      params.push(this.only("param"));
    }
  }

  /** Reads the one value that the open element holds, and leaves that element. */
  only(parent: string): unknown {
    this.#expectValue(this.#reader.child());
    const value = this.#value();
    this.#reader.leave(parent);
    return value;
  }

  /** Reads and leaves the `<value>` that has just been entered. */
  #value(): unknown {
    const reader = this.#reader;
    let open: Container | null = null;
    for (;;) {
      const type = reader.content();
      let value: unknown = reader.text;
      if (type !== null) {
        if (value !== "") reader.refuseText(reader.text);
        if (type.local === "struct" || type.local === "array") {
          const container: Container = new Container(open);
          this.#checkDepth(container.depth);
          if (type.local === "struct" ? this.#openStruct(container) : this.#openArray(container)) {
            open = container;
            continue;
          }
          value = container.members ?? container.items;
        } else value = this.#scalar(type);
        reader.leave("value");
      }
      for (;; open = open.parent) {
        if (open === null) return value;
        if (open.items === null ? this.#addMember(open, value) : this.#addItem(open, value)) break;
        value = open.members ?? open.items;
        reader.leave("value");
      }
    }
  }

  // The next six enter the container's next `<value>` and give true, or leave the container.

  #openArray(array: Container): boolean {
    array.items = [];
    const data = this.#reader.child();
    if (data === null) return false;
    if (data.local !== "data") this.#reader.unexpected(data, '"<data>"');
    return this.#nextItem(array);
  }

  #addItem(array: Container, value: unknown): boolean {
    array.items!.push(value);
    return this.#nextItem(array);
  }

  #nextItem(array: Container): boolean {
    this.#plain?.items(array.items!);
    const item = this.#reader.child();
    if (item === null) this.#reader.leave("array");
    else this.#expectValue(item);
    return item !== null;
  }

  #openStruct(struct: Container): boolean {
    struct.members = {};
    return this.#nextMember(struct);
  }

  #addMember(struct: Container, value: unknown): boolean {
    const reader = this.#reader;
    if (struct.name === null) {
      const name = reader.child();
      if (name?.local !== "name") reader.unexpected(name, '"<name>"');
      struct.name = reader.leaf();
    }
    setMember(struct.members!, struct.name, value);
    reader.leave("member");
    return this.#nextMember(struct);
  }

  #nextMember(struct: Container): boolean {
    const reader = this.#reader;
    this.#plain?.members(struct.members!);
    const member = reader.child();
    if (member === null) return false;
    if (member.local !== "member") reader.unexpected(member, '"<member>"');
    const first = reader.child();
    struct.name = first?.local === "name" ? reader.leaf() : null;
    this.#expectValue(struct.name === null ? first : reader.child());
    return true;
  }

  #expectValue(tag: Tag | null): void {
    if (tag?.local !== "value") this.#reader.unexpected(tag, '"<value>"');
  }

  #checkDepth(depth: number): void {
    if (depth <= this.#maxDepth) return;
    this.#reader.fail(
      `Values nest over ${this.#maxDepth} deep: option "maxDepth" raises this limit`,
    );
  }

  #scalar(type: Tag): unknown {
    const custom = this.#types !== undefined && Object.hasOwn(this.#types, type.name);
    if (custom || type.read === undefined) return this.#custom(type, custom);
    const text = this.#reader.leaf();
    const value = type.read(text, this.#zone);
    if (value === undefined) this.#reader.fail(`${quote(text)} is not a valid "<${type.name}>"`);
    return value;
  }

  #custom({ name }: Tag, registered: boolean): unknown {
    const { onFault } = this;
    if (name === "fault" && onFault !== null) {
      this.onFault = null;
      onFault(this.#reader, this);
    }
    if (!registered && !this.#keepUnknown) {
      this.#reader.fail(`Type ${quote(name)} is unknown: option "types" can say how to read it`);
    }
    const content = this.#tagContent();
    try {
      return registered ? this.#types![name](content) : new Typed(name, content);
    } catch (thrown) {
      this.#reader.fail(`A value is not a valid "<${name}>": ${messageOf(thrown)}`);
    }
  }

  #tagContent(): TagContent {
    const reader = this.#reader;
    const parents: { children: Children; name: string }[] = [];
    let children: Children | null = null;
    for (;;) {
      const child = reader.content();
      if (child !== null || children !== null) reader.refuseText(reader.text);
      if (child !== null) {
        this.#checkDepth(parents.push({ children: children ?? {}, name: child.name }));
        children = null;
        continue;
      }
      const content: TagContent = children ?? reader.text;
      const parent = parents.pop();
      if (parent === undefined) return content;
      children = parent.children;
      const earlier = Object.hasOwn(children, parent.name) ? children[parent.name] : undefined;
      if (Array.isArray(earlier)) earlier.push(content);
      else setMember(children, parent.name, earlier === undefined ? content : [earlier, content]);
    }
  }
}
