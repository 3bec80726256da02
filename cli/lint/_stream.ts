// The one stage of --stream, --sax and --noout --valid: tokens go to the validators and the trace,
// and none is kept.

import { XmlError } from "../../dom/_error.ts";
import type { StreamWalk } from "../../xml/validation/_stream_walk.ts";
import { Token, type Tokenizer } from "../../xml/tokenizer/_tokenizer.ts";
import { type Job, Printer } from "./_job.ts";
import { loadPart } from "./_parts.ts";
import { drive, type Input, passingTokenizer, skipTokens, withInput } from "./_read.ts";

/** Something that is told of every token. */
export interface Listener {
  take(token: Token): void;
  /** Is told of the error that ends the document. */
  fail?(error: XmlError): void;
}

async function traceFor(job: Job, tokenizer: Tokenizer, out: Printer): Promise<Listener | null> {
  const { sax, stream, noOutput, debug, pattern } = job.settings;
  if (sax) return noOutput ? null : (await loadPart("sax_trace")).saxTrace(job, tokenizer, out);
  if (!stream || (!debug && pattern === null)) return null;
  return (await loadPart("reader_trace")).traceTokens(job, tokenizer, out);
}

function runWith(tokenizer: Tokenizer, listeners: readonly Listener[]): Token {
  for (;;) {
    const token = tokenizer.next();
    for (let i = 0; i < listeners.length; i++) listeners[i].take(token);
    if (token >= Token.NeedInput) return token;
  }
}

async function follow(job: Job, input: Input): Promise<void> {
  const { settings } = job;
  const tokenizer = await passingTokenizer(job, input);
  const validation = settings.valid || settings.validates ? await loadPart("validate") : null;
  const checks = await validation?.streamChecks(job, tokenizer) ?? [];
  const out = new Printer((text) => job.print(text));
  const trace = await traceFor(job, tokenizer, out);
  const listeners = [...checks.map(({ walk }) => walk), ...trace ? [trace] : []];
  const failed = new Set<StreamWalk>();
  const run = (): Token => {
    // A validator keeps what it knows of each name, so only without one can names be let go.
    if (checks.length === 0) tokenizer.forgetNames();
    try {
      return listeners.length === 0 ? skipTokens(tokenizer) : runWith(tokenizer, listeners);
    } catch (error) {
      if (error instanceof XmlError) trace?.fail?.(error);
      throw error;
    } finally {
      out.flush();
      for (const { walk } of checks) {
        for (const error of walk.cursor.errors.splice(0)) {
          if (error.level !== "warning") failed.add(walk);
          job.report(error);
        }
      }
    }
  };
  await drive(job, input, { tokenizer, run }, () => 0);
  for (const { check, walk } of checks) validation!.conclude(job, check, !failed.has(walk));
}

/** Reads the job's file in memory that does not grow with it. */
export function streamDocument(job: Job): Promise<void> {
  return withInput(job, (input) => follow(job, input));
}
