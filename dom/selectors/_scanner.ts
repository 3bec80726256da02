// CSS Syntax §4: the tokens that selectors are made of.

const ESCAPE = "\\\\(?:([0-9a-fA-F]{1,6})[ \\t\\n]?|([^\\n])|$)";

let identifier: RegExp | undefined;

function identifierPattern(): RegExp {
  const start = `[A-Za-z_\\x80-\\uFFFF]|${ESCAPE}`;
  return identifier ??= new RegExp(`(?:--|-?(?:${start}))(?:[-0-9]|${start})*`, "y");
}

function unescape(text: string): string {
  if (!text.includes("\\")) return text;
  return text.replace(new RegExp(`\\\\\\n|${ESCAPE}`, "g"), (all, hex?: string, char?: string) => {
    if (hex === undefined) return char ?? (all === "\\" ? "\uFFFD" : "");
    const code = parseInt(hex, 16);
    const valid = code > 0 && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
    return valid ? String.fromCodePoint(code) : "\uFFFD";
  });
}

/** A place in the text of a selector. */
export class Scanner {
  readonly text: string;
  at = 0;

  constructor(text: string) {
    this.text = text.replace(/\r\n?|\f/g, "\n").replaceAll("\0", "\uFFFD");
  }

  fail(reason: string, at: number = this.at, name = "SyntaxError"): never {
    const shown = this.text.length > 200 ? `${this.text.slice(0, 200)}…` : this.text;
    const message = `Cannot read the selector ${JSON.stringify(shown)}: ${reason}`;
    throw new DOMException(`${message} (column ${at + 1})`, name);
  }

  expected(what: string): never {
    const next = this.peek();
    this.fail(`expected ${what}, not ${next === "" ? "the end" : JSON.stringify(next)}`);
  }

  /** The next character past any comments, or `""` at the end. */
  peek(): string {
    while (this.text.startsWith("/*", this.at)) {
      const end = this.text.indexOf("*/", this.at + 2);
      this.at = end < 0 ? this.text.length : end + 2;
    }
    return this.text.charAt(this.at);
  }

  /** Takes what a sticky pattern matches here. */
  match(pattern: RegExp): RegExpExecArray | null {
    this.peek();
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text);
    if (found !== null) this.at = pattern.lastIndex;
    return found;
  }

  take(char: string): boolean {
    if (this.peek() !== char) return false;
    this.at++;
    return true;
  }

  /** Takes white space, and tells whether there was any. */
  space(): boolean {
    let found = false;
    while (this.match(/[ \t\n]+/y)) found = true;
    return found;
  }

  /** Takes a closing bracket. The end of the text closes all that is open. */
  close(bracket: string): void {
    this.space();
    if (!this.take(bracket) && this.peek() !== "") this.expected(`"${bracket}"`);
  }

  identifier(): string | null {
    const found = this.match(identifierPattern());
    return found && unescape(found[0]);
  }

  string(): string | null {
    const found = this.match(/(["'])((?:(?!\1)[^\\\n]|\\[0-9a-fA-F]{1,6}\n|\\[^])*)(?:\1|\\?$)/y);
    return found && unescape(found[2]);
  }

  /** Passes over all up to the next comma or closing parenthesis outside brackets. */
  skipArgument(): void {
    for (let depth = 0, char; (char = this.peek()) !== "";) {
      if (depth === 0 && (char === "," || char === ")")) return;
      if (this.string() !== null || this.identifier() !== null) continue;
      if ("([{".includes(char)) depth++;
      else if (")]}".includes(char) && depth > 0) depth--;
      this.at++;
    }
  }
}
