// Validates elements as they come, XML Schema part 1 §3.3.4 and §3.4.4.

import type { Name } from "../../dom/_names.ts";
import { ENTITY_REFERENCE } from "../../dom/_rows.ts";
import type { ValueContext } from "../datatypes/_primitives.ts";
import { SimpleType } from "../datatypes/_simple_type.ts";
import { collapse } from "../datatypes/_white_space.ts";
import { type Checker, type Cursor, oneOf, quote } from "../validation/_checker.ts";
import { isAlike, shorten } from "../validation/_suggestions.ts";
import { checkAttributes, type Run } from "./_attribute_checker.ts";
import {
  type ElementDeclaration,
  explainUnread,
  type Leaf,
  type Schema,
  showName,
  showType,
  type Type,
} from "./_components.ts";
import { membersOf } from "./_content_model.ts";
import { ContentRun, MAX_BOXES } from "./_content_run.ts";
import { type FieldValue, IdentityChecker } from "./_identity.ts";
import { findXsi, readXsiNil, readXsiType } from "./_instance_attributes.ts";
import { NameCache } from "./_name_cache.ts";
import { AT_ELEMENT, ValueChecker } from "./_value_checker.ts";
import { ANYTHING, showWildcard } from "./_wildcards.ts";

/** What an element may hold. */
const Holds = { Elements: 0, Mixed: 1, Text: 2, Nothing: 3, Nil: 4 } as const;
type Holds = typeof Holds[keyof typeof Holds];

/** An open element. One object serves all the elements at a depth. */
class Frame {
  name: Name;
  declaration: ElementDeclaration | null = null;
  holds: Holds = Holds.Mixed;
  simpleType: SimpleType | null = null;
  readonly content: ContentRun;
  /** Whether anything depends on the text. Only then is it gathered. */
  needsText = false;
  /** Whether the text matters only for being valid. */
  isPlain = false;
  text = "";
  hasChildren = false;
  /** Whether the latest child was one that the content model has no place for. */
  afterStray = false;
  /** Whether the text since the latest child has been reported. */
  textRefused = false;

  constructor(name: Name, content: ContentRun) {
    this.name = name;
    this.content = content;
  }
}

export class XsdChecker implements Checker, Run {
  readonly schema: Schema;
  readonly cursor: Cursor;
  readonly names: NameCache;
  readonly values: ValueChecker;
  readonly identity: IdentityChecker;
  readonly addsDefaults: boolean;
  /** By depth. The first stands for the document. */
  readonly #frames: Frame[] = [];
  #frame: Frame;
  /** How many of the open elements are being skipped. */
  #skipped = 0;

  constructor(cursor: Cursor, schema: Schema, addsDefaults: boolean) {
    this.schema = schema;
    this.cursor = cursor;
    this.names = new NameCache(schema.names);
    this.values = new ValueChecker(cursor);
    this.identity = new IdentityChecker(cursor, this.names);
    this.addsDefaults = addsDefaults;
    this.#frame = this.#addFrame();
  }

  #addFrame(): Frame {
    const frame = new Frame(this.cursor.name, new ContentRun(this.schema.anyType.model!));
    this.#frames.push(frame);
    return frame;
  }

  startElement(): void {
    if (this.#skipped > 0) return void this.#skipped++;
    const { cursor } = this;
    const name = this.names.find(cursor.name);
    const leaf = this.#place(this.#frame, name);
    if (leaf.kind === "element") return this.#enter(leaf);
    if (leaf.process === "skip") return void this.#skipped++;
    const declaration = this.schema.elements.get(name!) ?? null;
    const isStrict = leaf.process === "strict" || cursor.depth === 1;
    if (declaration === null && isStrict && findXsi(cursor, "type") < 0) this.#refuseUndeclared();
    this.#enter(declaration);
  }

  #refuseUndeclared(): void {
    const { cursor: { name, depth }, schema } = this;
    const all = [...schema.elements.values()];
    const namesakes = all.filter((element) => element.name.local === name.local);
    const expected =
      this.#show(namesakes.length > 0 || depth > 1 ? namesakes : all, [], name.local) ||
      "a top-level element of the schema";
    this.#refuse(
      "undeclared-element",
      "is not declared",
      expected,
      explainUnread(schema.unread, name.namespace),
    );
  }

  /** Finds what the current element matches in its parent. One that is out of place is still checked. */
  #place(parent: Frame, name: Name | null): Leaf {
    const { namespace } = this.cursor.name;
    const { content, afterStray } = parent;
    parent.hasChildren = true;
    parent.afterStray = parent.textRefused = false;
    if (parent.holds > Holds.Mixed) {
      this.#refuse(
        "unexpected-element",
        `is not allowed in "${parent.name.qualified}"`,
        describeContent(parent),
      );
      return ANYTHING;
    }
    return content.take(name, namespace) ?? this.#recover(parent, name, afterStray);
  }

  #recover(parent: Frame, name: Name | null, afterStray: boolean): Leaf {
    const { content } = parent;
    const { namespace } = this.cursor.name;
    if (content.isOverwhelmed) {
      const reason =
        `Cannot check the children of "${parent.name.qualified}": its nested repeats can count them in more than ${MAX_BOXES} ways`;
      this.cursor.report("content-limit", reason);
      content.start(this.schema.anyType.model!);
      return ANYTHING;
    }
    const end = content.isComplete() ? [`the end of "${parent.name.qualified}"`] : [];
    const expected = this.#show(content.expected(false), end, this.cursor.name.local) || "nothing";
    const later = content.skipTo(name, namespace);
    // A stray is often a misspelling of what is now skipped, and that has been reported.
    if (later === null || !afterStray) {
      this.#refuse("unexpected-element", "is not allowed here", expected);
    }
    parent.afterStray = later === null;
    return later ?? content.find(name, namespace) ?? ANYTHING;
  }

  /** Lists what some leaves take, starting with the names that look like a misspelt `found`. */
  #show(leaves: readonly Leaf[], more: readonly string[] = [], found = ""): string {
    const { namespace } = this.cursor.name;
    const shown = leaves.flatMap((leaf) =>
      leaf.kind === "wildcard"
        ? showWildcard(leaf, "element")
        : membersOf(leaf).filter((member) => !member.abstract).map(({ name }) =>
          showName(name, namespace)
        )
    );
    const likely = shown.filter((name) => isAlike(name.replace(/^"({.*})?|"$/g, ""), found));
    return oneOf([...shorten([...new Set([...likely, ...shown])]), ...more], Infinity);
  }

  #refuse(code: string, reason: string, expected: string, note = ""): void {
    const { qualified: name, namespace } = this.cursor.name;
    // Names in other namespaces are shown with them, which says little without this element's own.
    const own = !expected.includes('"{')
      ? ""
      : namespace === null
      ? " in no namespace"
      : ` in "${namespace}"`;
    this.cursor.report(code, `Element "${name}"${own} ${reason}: expected ${expected}${note}`, {
      name,
      expected,
    });
  }

  #enter(declaration: ElementDeclaration | null): void {
    const { cursor, identity } = this;
    let type: Type = declaration === null ? this.schema.anyType : declaration.type;
    let isNil = false;
    if (cursor.attributeCount > 0) {
      const typeAt = findXsi(cursor, "type");
      const nilAt = findXsi(cursor, "nil");
      if (typeAt >= 0) type = readXsiType(this, typeAt, declaration) ?? this.schema.anyType;
      if (nilAt >= 0) isNil = readXsiNil(this, nilAt, declaration);
    }
    if (declaration !== null && declaration.abstract) {
      this.#refuse(
        "abstract-element",
        "is abstract",
        this.#show([declaration]) || "a member of its substitution group",
      );
    }
    if (identity.isActive || (declaration !== null && declaration.constraints.length > 0)) {
      identity.startElement(declaration);
    }

    const frame = this.#frame = cursor.depth < this.#frames.length
      ? this.#frames[cursor.depth]
      : this.#addFrame();
    frame.name = cursor.name;
    frame.declaration = declaration;
    frame.hasChildren = frame.afterStray = frame.textRefused = false;
    if (type instanceof SimpleType) {
      frame.holds = Holds.Text;
      frame.simpleType = type;
      if (cursor.attributeCount > 0) checkAttributes(this, null);
    } else {
      const { model, simpleType } = type;
      if (type.abstract && !declaration?.abstract) {
        this.#refuse(
          "abstract-type",
          `has ${showType(type)}, which is abstract`,
          "an xsi:type that names a type derived from it",
        );
      }
      frame.simpleType = simpleType;
      if (model === null) frame.holds = simpleType === null ? Holds.Nothing : Holds.Text;
      else {
        frame.holds = type.mixed ? Holds.Mixed : Holds.Elements;
        frame.content.start(model);
      }
      if (cursor.attributeCount > 0 || type.expectedAttributes.length > 0) {
        checkAttributes(this, type);
      }
    }
    if (isNil) frame.holds = Holds.Nil;
    const { simpleType } = frame;
    frame.needsText = (declaration !== null && declaration.value !== null) ||
      (simpleType !== null && identity.wantsElement);
    frame.isPlain = !frame.needsText && simpleType !== null && !simpleType.acceptsAll;
    frame.needsText ||= frame.isPlain;
  }

  text(): void {
    if (this.#skipped > 0) return;
    const frame = this.#frame;
    const { holds } = frame;
    if (holds === Holds.Text || holds === Holds.Mixed) {
      if (frame.needsText) this.#takeText(frame);
    } else if (holds !== Holds.Elements || !this.cursor.isBlank()) this.#refuseText(frame);
  }

  #takeText(frame: Frame): void {
    const shortcut = frame.isPlain && frame.text === "" ? frame.simpleType!.shortcut : null;
    if (shortcut !== null && this.cursor.lastTextPasses(shortcut)) frame.needsText = false;
    else frame.text += this.cursor.text();
  }

  #refuseText(frame: Frame): void {
    const text = this.cursor.text();
    if (frame.textRefused || text === "") return;
    frame.textRefused = true;
    const value = collapse(text) || text;
    const name = frame.name.qualified;
    const expected = describeContent(frame);
    this.cursor.report(
      "unexpected-content",
      `Text ${quote(value)} is not allowed in "${name}": expected ${expected}`,
      { name, value, expected },
    );
  }

  endElement(): void {
    if (this.#skipped > 0) return void this.#skipped--;
    const { cursor, identity } = this;
    const frame = this.#frame;
    const { declaration, holds, simpleType } = frame;
    let context: ValueContext = cursor;
    let field: FieldValue = simpleType === null
      ? "not-simple"
      : holds === Holds.Nil
      ? "nil"
      : "invalid";
    if (holds <= Holds.Mixed && !frame.content.isComplete() && !frame.afterStray) {
      this.#refuse(
        "missing-element",
        "ends too soon",
        this.#show(frame.content.expected(true)) || "content that its type makes impossible",
      );
    }
    if (frame.needsText && (holds === Holds.Text || holds === Holds.Mixed)) {
      const value = declaration === null ? null : declaration.value;
      if (value !== null && frame.text === "" && !frame.hasChildren) {
        frame.text = value.text;
        context = value.node;
        if (this.addsDefaults) cursor.addText(value.text);
      }
      if (frame.hasChildren) {
        if (holds === Holds.Mixed && value!.fixed) {
          this.#refuse("invalid-value", "holds elements", `the fixed value ${quote(value!.text)}`);
        }
      } else if (simpleType === null) {
        this.values.checkFixed(AT_ELEMENT, null, frame.text, context, value!);
      } else if (this.values.check(AT_ELEMENT, simpleType, frame.text, context, value)) {
        field = simpleType;
      }
    }
    if (identity.isActive) {
      if (identity.wantsElement) {
        identity.offer(
          null,
          field,
          frame.text,
          context,
          declaration !== null && declaration.nillable,
        );
      }
      identity.endElement();
    }
    frame.text = "";
    this.#frame = this.#frames[cursor.depth - 1];
  }

  markup(kind: number): void {
    const { cursor } = this;
    if (kind !== ENTITY_REFERENCE || !cursor.isSkipped || this.#skipped > 0) return;
    const name = cursor.name.qualified;
    const reason = `Cannot validate what entity "${name}" stands for: it was not loaded`;
    cursor.report("not-loaded", reason, { name });
  }

  end(): void {
    this.values.end();
  }
}

function describeContent({ holds }: Frame): string {
  if (holds === Holds.Nil) return "no content, since it is nil";
  return holds === Holds.Nothing
    ? "no content"
    : holds === Holds.Text
    ? "text only"
    : "elements only";
}
