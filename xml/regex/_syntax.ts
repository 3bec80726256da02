// The grammar of XML Schema part 2 appendix F.

import {
  type CharSet,
  complement,
  escapeSet,
  isSurrogateBlock,
  propertySet,
  range,
  union,
} from "./_sets.ts";

export type Expression =
  | { readonly kind: "char"; readonly set: CharSet }
  | { readonly kind: "sequence" | "choice"; readonly items: readonly Expression[] }
  | Repeat;

export interface Repeat {
  readonly kind: "repeat";
  readonly body: Expression;
  /** It is 0 if the body can match nothing, which makes any count up. */
  readonly min: number;
  readonly max: number;
}

export interface PatternOptions {
  /** Whether to allow the blocks of surrogates, as the first edition did. They match nothing. */
  readonly surrogateBlocks?: boolean;
}

/** A pattern that is not a regular expression, or is past a limit. */
export class PatternError extends SyntaxError {
  override readonly name: string = "PatternError";
}

const MAX_NESTING = 200;
/** How many characters a pattern may stand for once its counted repeats are written out. */
const MAX_SIZE = 1_000_000;
/** No string is this long, so such an upper bound is none. */
const UNREACHABLE = 2 ** 30;

const CONTROL_ESCAPES = "nrt";
const SELF_ESCAPES = "\\|.?*+(){}-[]^";

function isNullable(expression: Expression): boolean {
  if (expression.kind === "char") return false;
  if (expression.kind === "repeat") return expression.min === 0;
  const { kind, items } = expression;
  return kind === "sequence" ? items.every(isNullable) : items.some(isNullable);
}

function sizeOf(expression: Expression): number {
  if (expression.kind === "char") return 1;
  if (expression.kind !== "repeat") return expression.items.reduce((n, e) => n + sizeOf(e), 0);
  const { body, min, max } = expression;
  return Math.min(sizeOf(body), UNREACHABLE) *
    (max === Infinity ? Math.min(min + 1, UNREACHABLE) : max);
}

class Parser {
  readonly #chars: string[];
  readonly #options: PatternOptions;
  #at = 0;
  #depth = 0;

  constructor(source: string, options: PatternOptions) {
    this.#options = options;
    this.#chars = [...source];
  }

  parse(): Expression {
    const expression = this.#choice();
    if (this.#peek() !== "") this.#fail('")" closes nothing');
    return expression;
  }

  #fail(reason: string): never {
    throw new PatternError(`${reason}, at character ${Math.min(this.#at + 1, this.#chars.length)}`);
  }

  #peek(ahead = 0): string {
    return this.#chars[this.#at + ahead] ?? "";
  }

  #take(char: string): boolean {
    if (this.#peek() !== char) return false;
    this.#at++;
    return true;
  }

  #nested<T>(read: () => T, close: string): T {
    if (++this.#depth > MAX_NESTING) this.#fail(`groups nest more than ${MAX_NESTING} deep`);
    const result = read();
    if (!this.#take(close)) this.#fail(`"${close}" is missing`);
    this.#depth--;
    return result;
  }

  #choice(): Expression {
    const branches: Expression[] = [];
    do {
      const items: Expression[] = [];
      while (!["", "|", ")"].includes(this.#peek())) items.push(this.#piece());
      branches.push({ kind: "sequence", items });
    } while (this.#take("|"));
    return branches.length === 1 ? branches[0] : { kind: "choice", items: branches };
  }

  #piece(): Expression {
    const body = this.#atom();
    let min = 0;
    let max = Infinity;
    if (this.#take("?")) max = 1;
    else if (this.#take("+")) min = 1;
    else if (this.#take("{")) {
      max = min = this.#count();
      if (this.#take(",")) max = this.#peek() === "}" ? Infinity : this.#count();
      if (max < min) this.#fail(`the count {${min},${max}} runs backwards`);
      if (!this.#take("}")) this.#fail('"}" is missing');
    } else if (!this.#take("*")) return body;
    if (max >= UNREACHABLE) max = Infinity;
    return { kind: "repeat", body, min: isNullable(body) ? 0 : min, max };
  }

  #count(): number {
    let digits = "";
    while (/[0-9]/.test(this.#peek())) digits += this.#chars[this.#at++];
    return digits === "" ? this.#fail("a count needs a number") : Number(digits);
  }

  #atom(): Expression {
    if (this.#take("(")) return this.#nested(() => this.#choice(), ")");
    let set: CharSet | number;
    if (this.#take("[")) set = this.#nested(() => this.#group(), "]");
    else if (this.#take(".")) set = (code) => code !== 0x0a && code !== 0x0d;
    else if ("?*+{".includes(this.#peek())) this.#fail(`"${this.#peek()}" has nothing to repeat`);
    else if ("]}".includes(this.#peek())) this.#fail(`"${this.#peek()}" needs a backslash`);
    else set = this.#charOrEscape();
    return { kind: "char", set: typeof set === "number" ? range(set) : set };
  }

  /** What stands between "[" and "]". */
  #group(): CharSet {
    const negated = this.#take("^");
    const parts: CharSet[] = [];
    do parts.push(this.#groupPart(parts.length === 0)); while (!this.#atGroupEnd(0));
    const set = negated ? complement(union(parts)) : union(parts);
    if (!this.#take("-")) return set;
    this.#at++;
    const excluded = this.#nested(() => this.#group(), "]");
    return (code) => set(code) && !excluded(code);
  }

  #atGroupEnd(ahead: number): boolean {
    const char = this.#peek(ahead);
    return char === "]" || char === "" || (char === "-" && this.#peek(ahead + 1) === "[");
  }

  #groupPart(isFirst: boolean): CharSet {
    if (this.#atGroupEnd(0)) this.#fail("a character class is empty");
    if (this.#peek() === "-") {
      if (!isFirst && !this.#atGroupEnd(1)) this.#fail('"-" needs a backslash here');
      return range(this.#charOrEscape() as number);
    }
    const first = this.#groupChar();
    if (typeof first !== "number") return first;
    if (this.#peek() !== "-" || this.#atGroupEnd(0) || this.#atGroupEnd(1)) return range(first);
    this.#at++;
    const last = this.#peek() === "-" ? null : this.#groupChar();
    if (typeof last !== "number") this.#fail("a range must end in one character");
    return last < first ? this.#fail("a range runs backwards") : range(first, last);
  }

  #groupChar(): CharSet | number {
    return this.#peek() === "[" ? this.#fail('"[" needs a backslash') : this.#charOrEscape();
  }

  #charOrEscape(): CharSet | number {
    if (!this.#take("\\")) return this.#chars[this.#at++].codePointAt(0)!;
    const letter = this.#chars[this.#at++] ?? this.#fail("a backslash escapes nothing");
    if (SELF_ESCAPES.includes(letter)) return letter.charCodeAt(0);
    if (CONTROL_ESCAPES.includes(letter)) {
      return "\n\r\t".charCodeAt(CONTROL_ESCAPES.indexOf(letter));
    }
    if (letter !== "p" && letter !== "P") {
      return escapeSet(letter) ?? this.#fail(`"\\${letter}" is not an escape in XML Schema`);
    }
    const end = this.#chars.indexOf("}", this.#at);
    if (!this.#take("{") || end < 0) this.#fail(`"\\${letter}" needs a name in braces`);
    const name = this.#chars.slice(this.#at, end).join("");
    const set = propertySet(name) ?? this.#fail(`"${name}" is not a category or block`);
    if (isSurrogateBlock(name) && !this.#options.surrogateBlocks) {
      this.#fail(`"${name}" holds no characters`);
    }
    this.#at = end + 1;
    return letter === "p" ? set : complement(set);
  }
}

/** Reads a pattern, or throws a {@linkcode PatternError}. */
export function parsePattern(source: string, options: PatternOptions): Expression {
  const expression = new Parser(source, options).parse();
  if (sizeOf(expression) <= MAX_SIZE) return expression;
  throw new PatternError(`its counted repeats stand for more than ${MAX_SIZE} characters`);
}
