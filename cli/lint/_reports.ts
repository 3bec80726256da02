// Standard error for programs: --error-format and --htmlout.

import type { XmlError } from "../../dom/_error.ts";
import type { Sink } from "./_job.ts";
import type { Settings } from "./_settings.ts";

/** How errors and other lines are written, and what goes around them all. */
interface Format {
  error(error: XmlError): string;
  line(text: string): string;
  readonly start?: string;
  readonly end?: string;
}

function percentEncoded(text: string, unsafe: RegExp): string {
  return text.replace(unsafe, (char) => encodeURIComponent(char));
}

function annotation({ level, file, line, column, code, reason }: XmlError): string {
  const properties = Object.entries({ file, line, col: column, title: code })
    .filter(([, value]) => value)
    .map(([key, value]) => `${key}=${percentEncoded(String(value), /[%:,\p{Cc}]/gu)}`);
  const command = level === "warning" ? "warning" : "error";
  return `::${command} ${properties.join(",")}::${percentEncoded(reason, /[%\p{Cc}]/gu)}`;
}

function escapeHtml(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function paragraph(error: XmlError): string {
  const [head, ...excerpt] = escapeHtml(String(error)).split("\n");
  const marked = head.replace(/\b(error|warning) : /, "<b>$1</b>: ");
  return `<p>${marked}</p>${excerpt.length > 0 ? `\n<pre>\n${excerpt.join("\n")}\n</pre>` : ""}`;
}

const FORMATS: Readonly<Record<Exclude<Settings["errorFormat"], "text">, Format>> = {
  json: {
    error: ({ level, file, line, column, path, domain, code, reason, details }) =>
      JSON.stringify({ level, file, line, column, path, domain, code, message: reason, details }),
    line: (message) => JSON.stringify({ level: "info", message }),
  },
  github: {
    error: annotation,
    // A file's name must not start a workflow command.
    line: (text) => text.replace(/(?<=^\s*):(?=:)|#(?=#\[)/gm, (char) => encodeURIComponent(char)),
  },
  html: {
    error: paragraph,
    line: (text) => `<p>${escapeHtml(text)}</p>`,
    start: '<!DOCTYPE html>\n<html><head><meta charset="utf-8"><title>xmllint output</title>' +
      "</head>\n<body><h1>xmllint output</h1>",
    end: "</body></html>",
  },
};

/** Puts what goes to a sink's standard error in the format that the flags ask for. */
export function formatted(sink: Sink, { errorFormat, noWrap }: Settings): Sink {
  if (errorFormat === "text") return sink;
  const { error, line, start, end } = FORMATS[errorFormat];
  if (start && !noWrap) sink.say(start);
  return {
    print: sink.print,
    report: (fault) => sink.say(error(fault)),
    say: (text) => sink.say(line(text)),
    close(): void {
      if (end && !noWrap) sink.say(end);
      sink.close?.();
    },
  };
}
