// The stage of --check and --write.

import { XmlError } from "../../dom/_error.ts";
import { join } from "../../xml/encoding/_transcoders.ts";
import { EXIT, fileError, type Job } from "./_job.ts";
import { collect, documentMarkup, saveAs } from "./_save.ts";

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;

/** The encodings that a file's first bytes can name. The last also stands for ASCII's kin. */
const UNICODE_FORMS = [
  { label: "UTF-32LE", mark: [0xff, 0xfe, 0, 0], lineFeed: [LINE_FEED, 0, 0, 0] },
  { label: "UTF-32BE", mark: [0, 0, 0xfe, 0xff], lineFeed: [0, 0, 0, LINE_FEED] },
  { label: "UTF-16LE", mark: [0xff, 0xfe], lineFeed: [LINE_FEED, 0] },
  { label: "UTF-16BE", mark: [0xfe, 0xff], lineFeed: [0, LINE_FEED] },
  { label: "UTF-8", mark: [0xef, 0xbb, 0xbf], lineFeed: [LINE_FEED] },
] as const;

function holdsAt(bytes: Uint8Array, at: number, part: readonly number[]): boolean {
  return part.every((byte, index) => bytes[at + index] === byte);
}

/** Ends each line with CR LF. The text ends with a line feed, which shows how wide one is. */
function withCarriageReturns(bytes: Uint8Array): Uint8Array {
  const lineFeed: readonly number[] = UNICODE_FORMS.map((form) => form.lineFeed)
    .find((unit) => holdsAt(bytes, bytes.length - unit.length, unit))!;
  const width = lineFeed.length;
  const carriageReturn = lineFeed.map((byte) => byte && CARRIAGE_RETURN);
  const places: number[] = [];
  for (let at = -1; (at = bytes.indexOf(LINE_FEED, at + 1)) >= 0;) {
    const unit = at - at % width;
    const isBare = holdsAt(bytes, unit, lineFeed) && !holdsAt(bytes, unit - width, carriageReturn);
    if (isBare) places.push(unit);
  }
  const result = new Uint8Array(bytes.length + places.length * width);
  result.set(bytes.subarray(0, places[0]));
  places.forEach((place, index) => {
    result.set(carriageReturn, place + index * width);
    result.set(bytes.subarray(place, places[index + 1]), place + (index + 1) * width);
  });
  return result;
}

/** What `--format` gives, with the file's own encoding, byte order mark and line ends. */
async function formattedAsSaved(job: Job): Promise<Uint8Array> {
  const { settings: { encoding, pretty, html }, tree: { info } } = job;
  const original = job.original!;
  const marked = UNICODE_FORMS.find(({ mark }) => holdsAt(original, 0, mark));
  // HTML is written in UTF-8, whatever it was read in.
  const kept = encoding === null && (!html || marked?.label === "UTF-8") ? marked : undefined;
  const undeclared = (encoding ?? info.encoding) === null && original.some((byte) => byte > 0x7f);
  const actual = kept?.label ?? (undeclared ? "UTF-8" : undefined);
  let bytes: Uint8Array = await collect(await documentMarkup(job, { encoding, pretty, actual }))
    .bytes();
  if (kept && !holdsAt(bytes, 0, kept.mark)) bytes = join(Uint8Array.from(kept.mark), bytes);
  const text = info.source.bytes.subarray(0, info.source.length);
  return text[text.indexOf(LINE_FEED) - 1] === CARRIAGE_RETURN ? withCarriageReturns(bytes) : bytes;
}

/** The line on which two texts first differ, or 0 if they are equal. */
function firstChangedLine(before: Uint8Array, after: Uint8Array): number {
  let line = 1;
  let at = 0;
  for (; at < before.length && before[at] === after[at]; at++) if (before[at] === LINE_FEED) line++;
  return at === before.length && at === after.length ? 0 : line;
}

/** Formats the job's file in place, or only tells whether that would change it. */
export async function reformat(job: Job): Promise<void> {
  const { file, ownPath, settings, tree } = job;
  const formatted = await formattedAsSaved(job);
  const line = firstChangedLine(job.original!, formatted);
  if (!settings.write) {
    if (line === 0) return;
    const init = { code: "not-formatted", domain: "output", level: "error", line } as const;
    return job.fail(new XmlError("It is not formatted: --write does that", init), EXIT.failure);
  }
  if (ownPath === null) throw fileError("output", file, "--write needs the path of a file");
  if (line === 0) return;
  if (job.exitCode !== EXIT.success) return job.warn("output", "kept", "It is left as it was");
  await saveAs(ownPath, (write) => write(formatted), tree.info.compressed);
}
