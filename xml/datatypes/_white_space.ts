// XML Schema part 2 §4.3.6.

export type WhiteSpace = "preserve" | "replace" | "collapse";

const SPACE = 0x20;

/** Turns each run of white space into one space, and drops those at the ends. */
export function collapse(text: string): string {
  const last = text.length - 1;
  for (let at = 0; at <= last; at++) {
    const code = text.charCodeAt(at);
    if (code > SPACE) continue;
    if (code < SPACE || at === 0 || at === last || text.charCodeAt(at + 1) === SPACE) {
      return text.replace(/[ \t\r\n]+/g, " ").replace(/^ | $/g, "");
    }
  }
  return text;
}

export function normalize(text: string, whiteSpace: WhiteSpace): string {
  if (whiteSpace === "collapse") return collapse(text);
  return whiteSpace === "replace" ? text.replace(/[\t\r\n]/g, " ") : text;
}

/** The items of a list. */
export function tokensOf(text: string): string[] {
  const collapsed = collapse(text);
  return collapsed === "" ? [] : collapsed.split(" ");
}
