/** A fixed piece of ASCII markup, of four bytes or more, ready to be copied or matched by words. */
export class Markup {
  readonly length: number;
  /** Its bytes, eight to a number, with spaces after the end. No eight ASCII bytes spell a NaN. */
  readonly words: number[] = [];
  /** Its bytes, four to a number. The last number overlaps the one before, to end where it does. */
  readonly #halves: number[] = [];

  constructor(text: string) {
    const length = this.length = text.length;
    const view = new DataView(new TextEncoder().encode(text.padEnd(length + 8)).buffer);
    for (let at = 0; at < length; at += 8) this.words.push(view.getFloat64(at, true));
    for (let at = 0; at < length; at += 4) {
      this.#halves.push(view.getInt32(Math.min(at, length - 4), true));
    }
  }

  /** The offset after this markup if it is at an offset, else -1. Zeros must follow the text. */
  after(view: DataView, at: number): number {
    const halves = this.#halves;
    const last = halves.length - 1;
    const end = at + this.length;
    for (let i = 0; i < last; i++, at += 4) if (view.getInt32(at, true) !== halves[i]) return -1;
    return view.getInt32(end - 4, true) === halves[last] ? end : -1;
  }
}

/** What goes around the text of a scalar. */
export interface ScalarMarkup {
  readonly type: string;
  readonly start: Markup;
  readonly end: Markup;
}

function scalar(type: string): ScalarMarkup {
  return { type, start: new Markup(`<value><${type}>`), end: new Markup(`</${type}></value>`) };
}

export const STRING: ScalarMarkup = /* @__PURE__ */ scalar("string");
export const INT: ScalarMarkup = /* @__PURE__ */ scalar("int");
export const I4: ScalarMarkup = /* @__PURE__ */ scalar("i4");
export const I8: ScalarMarkup = /* @__PURE__ */ scalar("i8");
export const DOUBLE: ScalarMarkup = /* @__PURE__ */ scalar("double");
export const BOOLEAN: ScalarMarkup = /* @__PURE__ */ scalar("boolean");
export const DATE: ScalarMarkup = /* @__PURE__ */ scalar("dateTime.iso8601");
export const BASE64: ScalarMarkup = /* @__PURE__ */ scalar("base64");

export const MEMBER_START: Markup = /* @__PURE__ */ new Markup("<member>");
export const MEMBER_END: Markup = /* @__PURE__ */ new Markup("</member>");
export const NAME_START: Markup = /* @__PURE__ */ new Markup("<name>");
export const NAME_END: Markup = /* @__PURE__ */ new Markup("</name>");
export const PARAM_START: Markup = /* @__PURE__ */ new Markup("<param>");
export const PARAM_END: Markup = /* @__PURE__ */ new Markup("</param>");
