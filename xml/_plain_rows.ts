// Most content is text, and tags whose names have come before. This reads a run
// of those straight into rows, with its state in local variables, and leaves the tokenizer as reading
// their tokens would. It stops before anything else: all that is new, rare or wrong is the
// tokenizer's, so no rule is decided here.

import type { Name } from "../dom/_names.ts";
import { ATTRIBUTE, CDATA, ELEMENT, NO_NODE, PARSED, TEXT } from "../dom/_rows.ts";
import type { Tree } from "../dom/_tree.ts";
import type { RowBuilder } from "./_row_builder.ts";
import { IN_TEXT } from "./tokenizer/_bare_tokenizer.ts";
import type { Lexeme } from "./tokenizer/_lexicon.ts";
import { passReference } from "./tokenizer/_markup.ts";
import { PLAIN, type Scanner } from "./tokenizer/_scanner.ts";
import { IN_APOSTROPHES, IN_QUOTES } from "./tokenizer/_start_tag.ts";

const SPACE = 0x20;
const QUOTE = 0x22;
const AMPERSAND = 0x26;
const APOSTROPHE = 0x27;
const SLASH = 0x2f;
const LESS_THAN = 0x3c;
const EQUALS = 0x3d;
const GREATER_THAN = 0x3e;

/** The name that a lexeme has here, if that needs no working out. */
function boundName({ name, binding }: Lexeme): Name | null {
  return name !== null && name.namespace === binding.namespace ? name : null;
}

/** Whether the DTD is known to leave an element's start tag as it is. */
function isUndeclared({ declared }: Lexeme): boolean {
  return declared !== null && declared.tokenized.size === 0 && declared.defaults.length === 0;
}

/** `Scanner.run`, going on past references to characters. Where it would throw, it stays put. */
function runOn(input: Scanner, start: number, stops: Uint8Array): number {
  input.flags = 0;
  try {
    let at = input.run(start, stops);
    while (input.bytes[at] === AMPERSAND && passReference(input, at)) {
      at = input.run(input.at, stops);
    }
    return at;
  } catch {
    return start;
  }
}

/** Whether an attribute that means something to the parser is the common one that changes nothing. */
function preservesSpace(input: Scanner, at: number): boolean {
  const markup = 'xml:space="preserve"';
  return at + markup.length < input.source.length && input.has(markup, at);
}

/** Makes rows fresh again. */
function clear(tree: Tree, from: number, to: number): void {
  for (let row = from; row < to; row++) {
    tree.kinds[row] =
      tree.flags[row] =
      tree.nameIds[row] =
      tree.starts[row] =
      tree.ends[row] =
        0;
    tree.parents[row] = tree.nexts[row] = tree.previouses[row] = NO_NODE;
  }
}

/**
 * Adds the plain content that comes next, and gives the row in which the builder is to resume. Its
 * tokenizer must be `inContent`.
 */
export function addPlainRows({ tokenizer, tree, blanks, parent }: RowBuilder): number {
  const { input, open, context: { lexicon, dtd } } = tokenizer;
  const { bytes, view } = input;
  const { kinds, flags, nameIds, parents, nexts, previouses, firstChildren, extras, starts, ends } =
    tree;
  const capacity = kinds.length;
  const bindings = lexicon.shadowed.length;
  // So many attributes have passed the limit before, and so many levels.
  const mostAttributes = tokenizer.tag.attributes.length;
  const mostDepth = open.length;
  let { depth, afterEndTag } = tokenizer;
  let previous = tokenizer.previous!;
  let { at } = input;
  let { size } = tree;
  let last = tree.lastChild(parent);
  if (bytes[at] !== LESS_THAN && (kinds[last] === TEXT || kinds[last] === CDATA)) return parent;

  tokens: while (size < capacity) {
    const row = size;
    let start = at;
    let end = at;
    let opens = false;
    if (bytes[at] !== LESS_THAN) {
      let rowFlags = PARSED;
      while (IN_TEXT[bytes[end]] === PLAIN) end++;
      if (bytes[end] !== LESS_THAN) {
        if (bytes[end = runOn(input, end, IN_TEXT)] !== LESS_THAN) break;
        rowFlags |= input.flags;
      }
      if (blanks !== null) {
        // The filter looks at the byte after the "<".
        if (end + 1 >= input.source.length) break;
        tokenizer.depth = depth;
        tokenizer.valueStart = start;
        tokenizer.valueEnd = at = end;
        if (blanks.drops(parent)) continue;
        start = tokenizer.valueStart;
      }
      kinds[row] = TEXT;
      flags[row] = rowFlags;
      size++;
    } else if (bytes[at + 1] === SLASH) {
      if (depth < 2) break;
      const { lexeme, bindings: before } = open[depth - 1];
      end += "</".length + lexeme.length;
      if (end >= bytes.length || bytes[end] !== GREATER_THAN || before !== bindings) break;
      if (!lexeme.isAt(view, at + "</".length)) break;
      ends[parent] = at = end + 1;
      last = parent;
      parent = parents[parent];
      depth--;
      previous = lexeme;
      afterEndTag = true;
      continue;
    } else {
      let lexeme = afterEndTag ? previous.nextSibling : previous.firstChild;
      if (!input.spells(lexeme, ++end)) {
        if ((lexeme = input.knownNameAt(end)) === null) break;
        if (afterEndTag) previous.nextSibling = lexeme;
        else previous.firstChild = lexeme;
      }
      const element = lexeme!;
      const name = boundName(element);
      if (name === null || element.reserved || depth >= mostDepth) break;
      if (dtd !== null && !isUndeclared(element)) break;
      end += element.length;

      const serial = ++lexicon.tagSerial;
      const bound = Math.min(capacity, row + 1 + mostAttributes);
      let next = row + 1;
      let prefixed = 0;
      let space = null;
      for (let before = element; bytes[end] !== GREATER_THAN; next++) {
        const spaceStart = end;
        if (bytes[end] === SPACE) end++;
        if (bytes[end] <= SPACE) end = input.afterAsciiSpace(end);
        if (bytes[end] === GREATER_THAN || bytes[end] === SLASH) break;
        let attribute = before.nextAttribute;
        if (!input.spells(attribute, end)) {
          attribute = before.nextAttribute = input.knownNameAt(end);
        }
        let attributeName = null;
        if (
          attribute !== null && attribute.seenIn !== serial &&
          (!attribute.reserved || preservesSpace(input, end))
        ) {
          attributeName = attribute.prefixed ? boundName(attribute) : attribute.plainName;
          if (attribute.prefixed && ++prefixed > 1 && lexicon.hasAliases) attributeName = null;
        }
        if (attributeName === null || end === spaceStart || next >= bound) {
          clear(tree, row + 1, next);
          break tokens;
        }
        before = attribute!;
        before.seenIn = serial;
        if (before.reserved) space = "preserve";
        end += before.length;
        const quote = bytes[end] === EQUALS ? bytes[end + 1] : EQUALS;
        const stops = quote === QUOTE ? IN_QUOTES : IN_APOSTROPHES;
        const valueStart = end += '="'.length;
        let rowFlags = PARSED;
        while (stops[bytes[end]] === PLAIN) end++;
        if (bytes[end] !== quote || (quote !== QUOTE && quote !== APOSTROPHE)) {
          const quoted = quote === QUOTE || quote === APOSTROPHE;
          if (!quoted || bytes[end = runOn(input, end, stops)] !== quote) {
            clear(tree, row + 1, next);
            break tokens;
          }
          rowFlags |= input.flags;
        }
        kinds[next] = ATTRIBUTE;
        flags[next] = rowFlags;
        nameIds[next] = attributeName.id;
        parents[next] = row;
        starts[next] = valueStart;
        ends[next] = end++;
        nexts[next] = next + 1;
        previouses[next] = next - 1;
      }

      opens = bytes[end] === GREATER_THAN;
      if (!opens && bytes[++end] !== GREATER_THAN) {
        clear(tree, row + 1, next);
        break;
      }
      end++;
      kinds[row] = ELEMENT;
      flags[row] = PARSED;
      nameIds[row] = name.id;
      if (next > row + 1) {
        extras[row] = row + 1;
        previouses[row + 1] = next - 1;
        nexts[next - 1] = NO_NODE;
      }
      size = next;
      previous = element;
      afterEndTag = !opens;
      if (opens) {
        const entry = open[depth++];
        if (entry.lexeme !== element) entry.lexeme = element;
        if (entry.name !== name) entry.name = name;
        entry.start = start;
        entry.line = 0;
        entry.bindings = bindings;
        blanks?.enterAt(depth, space);
      }
    }

    starts[row] = start;
    parents[row] = parent;
    if (last === NO_NODE) previouses[firstChildren[parent] = row] = row;
    else {
      nexts[last] = previouses[firstChildren[parent]] = row;
      previouses[row] = last;
    }
    at = end;
    if (opens) {
      parent = row;
      last = NO_NODE;
    } else ends[last = row] = end;
  }

  tree.size = size;
  input.at = at;
  tokenizer.depth = depth;
  tokenizer.previous = previous;
  tokenizer.afterEndTag = afterEndTag;
  return parent;
}
