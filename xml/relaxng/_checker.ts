import { isBlank } from "../../dom/_chars.ts";
import { type Name, XMLNS_NAMESPACE } from "../../dom/_names.ts";
import { ENTITY_REFERENCE } from "../../dom/_rows.ts";
import { collapse, tokensOf } from "../datatypes/_white_space.ts";
import type { Checker, Cursor } from "../validation/_checker.ts";
import type { Automaton, State, Step } from "./_automaton.ts";
import { Faults } from "./_faults.ts";
import { type IdRole, IdTable } from "./_ids.ts";
import { NOT_ALLOWED, TEXT } from "./_patterns.ts";
import { StringMatcher } from "./_strings.ts";

/** The symbol of a namespace declaration, which is no attribute to RELAX NG. */
const DECLARATION = -1;

/** Runs a document through a schema's automaton. */
export class RelaxNgChecker implements Checker {
  readonly #automaton: Automaton;
  readonly #cursor: Cursor;
  readonly #strings: StringMatcher;
  readonly #faults: Faults;
  readonly #ids: IdTable | null;
  /** The symbol of each of the document's names, by its id. */
  readonly #symbols: number[] = [];
  /** The step into each open element, and its name. */
  readonly #steps: Step[] = [];
  readonly #names: Name[] = [];
  readonly #verdicts: boolean[] = [];
  #state: State;
  /** The text so far, in a state that reads it whole. */
  #text = "";
  /** The step of the element that has just ended, if that was out of place. */
  #misplaced: Step | null = null;
  /** By depth: where an early element had got to, before the one that it skipped came after all. */
  #overtaken: Map<number, State> | null = null;
  /** Whether the stretch of text that is coming in has had its error. */
  #isTextReported = false;

  constructor(automaton: Automaton, cursor: Cursor, checkIds: boolean) {
    this.#automaton = automaton;
    this.#cursor = cursor;
    this.#strings = new StringMatcher(automaton, cursor);
    this.#faults = new Faults(automaton, cursor, this.#strings);
    this.#ids = checkIds ? new IdTable(cursor) : null;
    this.#state = automaton.start;
  }

  #symbolOf({ id, namespace, local }: Name): number {
    return this.#symbols[id] ??= namespace === XMLNS_NAMESPACE
      ? DECLARATION
      : this.#automaton.symbols.find(namespace ?? "", local);
  }

  startElement(): void {
    const automaton = this.#automaton;
    const { name, depth, attributeCount } = this.#cursor;
    if (this.#text !== "") this.#takeTextBeforeElement();
    let step = automaton.step(this.#state, this.#symbolOf(name), name);
    if (step.leaves.length === 0) step = this.#recover(step, name);
    this.#steps[depth - 1] = step;
    this.#names[depth - 1] = name;
    this.#misplaced = null;
    this.#isTextReported = false;

    let state = step.child!;
    if (state === automaton.unknown) this.#excuseIds();
    else {
      for (let i = 0; i < attributeCount; i++) state = this.#attribute(state, i);
      const closed = automaton.close(state);
      if (closed.pattern.kind !== NOT_ALLOWED) state = closed;
      else {
        this.#faults.missingAttributes(state);
        state = automaton.forceClose(state);
      }
    }
    this.#state = state;
  }

  /** An unknown element has had its error, so references to it need none. */
  #excuseIds(): void {
    for (let i = 0; i < this.#cursor.attributeCount; i++) {
      if (this.#cursor.attributeNames[i].local.toLowerCase() !== "id") continue;
      this.#ids?.excuse(collapse(this.#cursor.attributeValue(i)));
    }
  }

  /** Text that has an element after it is no value, but may be mixed content. */
  #takeTextBeforeElement(): void {
    const text = this.#text;
    this.#text = "";
    if (isBlank(text)) return;
    const { name, depth } = this.#cursor;
    const step = this.#automaton.textStep(this.#state);
    const verdicts = step.leaves.map(({ kind }) => kind === TEXT);
    if (verdicts.includes(true)) this.#state = this.#automaton.take(step, verdicts);
    else if (this.#automaton.step(this.#state, this.#symbolOf(name), name).leaves.length > 0) {
      // If the element is out of place too, its own error says it all.
      this.#faults.text(this.#state, text, this.#names[depth - 2]);
    }
  }

  /** Finds a way on for an element that is out of place, so that one mistake makes one error. */
  #recover(step: Step, name: Name): Step {
    const automaton = this.#automaton;
    const previous = this.#misplaced;
    if (previous?.fault === "early") {
      // What the previous element skipped has come after all.
      const resumed = automaton.step(previous.from, this.#symbolOf(name), name);
      if (resumed.leaves.length > 0) {
        (this.#overtaken ??= new Map()).set(this.#cursor.depth, step.from);
        return resumed;
      }
    }
    const detour = automaton.detour(step, name);
    // A stray element most likely stood for the one that this skips.
    const isExplained = previous?.fault === "stray" && detour.fault === "early";
    if (!isExplained && step.from !== automaton.unknown) {
      this.#faults.element(detour, this.#names[this.#cursor.depth - 2] ?? null);
    }
    return detour;
  }

  #attribute(state: State, index: number): State {
    const automaton = this.#automaton;
    const name = this.#cursor.attributeNames[index];
    const symbol = this.#symbolOf(name);
    if (symbol === DECLARATION) return state;
    const step = automaton.step(state, ~symbol, name);
    const { takesAny, shortcut } = step;
    if (takesAny || (shortcut !== null && this.#cursor.attributePasses(index, shortcut))) {
      return automaton.takeAll(step);
    }
    if (step.leaves.length === 0) {
      this.#faults.attribute(step, index);
      return state;
    }
    const value = this.#cursor.attributeValue(index);
    const next = this.#strings.take(step, value);
    if (next === null) this.#faults.attributeValue(step, value, index);
    else if (step.idRole !== null) this.#noteIds(step.idRole, value, index);
    return next ?? automaton.takeAll(step);
  }

  #noteIds(role: IdRole, value: string, index: number): void {
    if (role === "ID") this.#ids?.define(collapse(value), index);
    else if (role === "maybe ID") this.#ids?.excuse(collapse(value));
    else for (const id of tokensOf(value)) this.#ids?.refer(id, index);
  }

  text(): void {
    const state = this.#state;
    if (state.ignoresText) return;
    if (state.readsString) this.#takeString(state);
    else if (!this.#cursor.isBlank()) this.#takeText(state);
  }

  #takeString(state: State): void {
    const step = state.textStep ?? this.#automaton.textStep(state);
    if (step.shortcut !== null && this.#text === "" && this.#cursor.lastTextPasses(step.shortcut)) {
      this.#state = this.#automaton.takeAll(step);
    } else this.#text += this.#cursor.text();
  }

  #takeText(state: State): void {
    const step = this.#automaton.textStep(state);
    if (step.leaves.length > 0) {
      const next = this.#automaton.takeAll(step);
      if (next.pattern === state.pattern) state.ignoresText = true;
      else this.#state = next;
    } else if (!this.#isTextReported) {
      this.#isTextReported = true;
      this.#faults.text(state, this.#cursor.text(), this.#names[this.#cursor.depth - 1]);
    }
  }

  endElement(): void {
    const automaton = this.#automaton;
    const step = this.#steps[this.#cursor.depth - 1];
    const state = this.#state.readsString ? this.#takeValue(this.#state) : this.#state;
    const ends = automaton.endsOf(state);
    if (ends.length === 0 && state !== automaton.unknown && this.#misplaced?.fault !== "stray") {
      this.#faults.incomplete(state);
    }
    this.#misplaced = step.fault === null ? null : step;
    this.#isTextReported = false;
    if (step.fault === "stray") this.#state = step.from;
    else if (ends.length === 0 || ends.length === step.leaves.length) {
      this.#state = automaton.takeAll(step);
    } else {
      for (let i = 0; i < step.leaves.length; i++) this.#verdicts[i] = ends.includes(i);
      this.#state = automaton.take(step, this.#verdicts);
    }
    if (this.#overtaken !== null) this.#allowSwap(this.#overtaken);
  }

  /** If two elements only changed places, the early one will not come again. */
  #allowSwap(overtaken: Map<number, State>): void {
    const ahead = overtaken.get(this.#cursor.depth);
    if (ahead === undefined) return;
    overtaken.delete(this.#cursor.depth);
    this.#state = this.#automaton.either(this.#state, ahead);
  }

  /** Matches the whole text of the element that is ending. */
  #takeValue(state: State): State {
    const automaton = this.#automaton;
    const text = this.#text;
    this.#text = "";
    const step = automaton.textStep(state);
    const next = this.#strings.take(step, text);
    // §6.2.7: white space alone also counts as no content.
    if (automaton.endsOf(state).length > 0 && isBlank(text)) {
      return next === null ? state : automaton.either(state, next);
    }
    if (next !== null) return next;
    if (this.#misplaced === null) this.#faults.value(step, text);
    return automaton.takeAll(step);
  }

  markup(kind: number): void {
    const cursor = this.#cursor;
    if (kind !== ENTITY_REFERENCE || !cursor.isSkipped) return;
    const name = cursor.name.qualified;
    const reason = `Cannot validate what entity "${name}" stands for: it was not loaded`;
    cursor.report("not-loaded", reason, { name });
  }

  end(): void {
    this.#ids?.end();
  }
}
