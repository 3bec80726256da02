import assert from "node:assert/strict";
import { parse, parseAsync } from "../../xml/parse.ts";
import { seeded } from "../random.ts";
import { errorOf, inChunks, utf8 } from "./_support.ts";

async function gzip(text) {
  const stream = new Blob([text]).stream().pipeThrough(new CompressionStream("gzip"));
  return await new Response(stream).bytes();
}

Deno.test("parseAsync() reads every kind of input, gzip or not", async () => {
  const text = "<p>€😀\r\n&amp;</p>";
  const inputs = [text, ReadableStream.from(text.split(""))];
  for (const bytes of [utf8(text), await gzip(text)]) {
    inputs.push(bytes, new Blob([bytes]), new Response(bytes), inChunks(bytes, () => 1));
  }
  for (const input of inputs) assert.equal((await parseAsync(input)).findValue("p"), "€😀\n&");
});

Deno.test("damaged gzip, and gzip given to parse(), are named as such", async () => {
  const bytes = await gzip(`<p>${"text ".repeat(500)}</p>`);
  await assert.rejects(parseAsync(bytes.subarray(0, -9)), { code: "invalid-gzip" });
  assert.equal(errorOf(bytes).code, "compressed-input");
});

function endless(first, then) {
  const source = { cancelled: false };
  source.stream = new ReadableStream({
    start: (controller) => controller.enqueue(utf8(first)),
    pull: (controller) => then && controller.enqueue(utf8(then)),
    cancel: () => void (source.cancelled = true),
  });
  return source;
}

Deno.test("parseAsync() stops reading at an error, and cancels the input", async () => {
  const source = endless("<a></b>", "more");
  await assert.rejects(parseAsync(source.stream), { code: "tag-mismatch" });
  assert.ok(source.cancelled);
});

Deno.test("parseAsync() refuses an endless token at the size limit", async () => {
  for (const opener of ["<a>", "<a><!--", "<a b='", "<!DOCTYPE a [<!ENTITY e '"]) {
    const { stream } = endless(opener, "x>".repeat(500));
    await assert.rejects(parseAsync(stream, { maxSize: 1e6 }), { details: { option: "maxSize" } });
  }
});

Deno.test("a signal ends the wait for input and for a resolver", async () => {
  const source = endless("<a>");
  const soon = () => ({ signal: AbortSignal.timeout(5), resolver: () => new Promise(() => {}) });
  await assert.rejects(parseAsync(source.stream, soon()), { name: "TimeoutError" });
  assert.ok(source.cancelled);
  await assert.rejects(parseAsync(`<!DOCTYPE a SYSTEM "a"><a/>`, soon()), { name: "TimeoutError" });
});

const DOCUMENT = `<?xml version="VERSION" encoding="UTF-8"?>\r
<!DOCTYPE r [<!-- it's a long comment, with ] and > in it --><!ELEMENT r (#PCDATA|é)*>
<!ENTITY % p "<!ENTITY e '<é/>&#38;#38;#60;'>"> %p; <!ENTITY t "a long value, with > and ] in it">
<!ATTLIST é n NMTOKENS " 1  2 " m (x|y) #IMPLIED><?in subset?> ] >
<r xmlns:x="urn:x" x:long-attribute-name = 'a > b, "c" &t;\r\n&#x1F600;'>one ]] two\r\u0085€😀&e;&lt;
<![CDATA[ a long section, with ]] and ]> and <tags> in it ]]]><é m="x"></é ><x:é/>
<?target a long instruction, with ? and > in it?><!-- a long comment - with -> in it --></r>\n`;

async function outcome(read) {
  const warnings = [];
  try {
    return [(await read({ onWarning: (w) => warnings.push(w.message) })).toString(), warnings];
  } catch (error) {
    assert.equal(error.name, "XmlError", error.stack);
    return [String(error), error.message, error.path, warnings];
  }
}

Deno.test("any split into chunks gives the same tree or the same error", async () => {
  let accepted = 0;
  for (let seed = 0; seed < 800; seed++) {
    const random = seeded(seed);
    let bytes = utf8(DOCUMENT.replace("VERSION", random.pick(["1.0", "1.1"])));
    for (let edits = random.below(3); edits > 0; edits--) {
      bytes[random.below(bytes.length)] = random.pick([...utf8(`<>&'"]-;%/ \r\0aé`)]);
    }
    if (random.chance(0.1)) bytes = bytes.subarray(0, random.below(bytes.length));
    const most = random.pick([1, 4, 60, 400]);
    const chunks = inChunks(bytes, () => 1 + random.below(most));
    const whole = await outcome((options) => parse(bytes, options));
    assert.deepEqual(
      await outcome((options) => parseAsync(chunks, options)),
      whole,
      `seed ${seed}`,
    );
    if (whole.length === 2) accepted++;
  }
  assert.ok(accepted > 160 && accepted < 640, `${accepted} were accepted`);
});
