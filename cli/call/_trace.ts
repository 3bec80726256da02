import { printable } from "../../rpc/_text.ts";
import type { Fetch } from "../../rpc/client/_options.ts";
import { targetOf } from "../../rpc/client/_schemes.ts";
import { charsetOf } from "../../xml/_input.ts";

/** Headers whose values are not shown, since traces get pasted into bug reports. */
const SECRET = /auth|cookie|token|key|secret/;

function show(mark: string, text: string): void {
  const lines = text.trimEnd().split(/\r?\n/);
  console.error("%s", lines.map((line) => `${mark} ${printable(line)}`).join("\n"));
}

function showHead(mark: string, first: string, headers: Headers): void {
  const lines = [...headers].map(([name, value]) =>
    `${name}: ${SECRET.test(name) && name !== "www-authenticate" ? "***" : value}`
  );
  show(mark, [first, ...lines].join("\n"));
  console.error(mark);
}

function decoderFor(headers: Headers): TextDecoder {
  try {
    return new TextDecoder(charsetOf(headers.get("content-type")));
  } catch {
    return new TextDecoder();
  }
}

/** Sends as a client would, and shows each request and reply on standard error. */
export const tracingFetch: Fetch = async (url, init) => {
  const target = targetOf(url);
  showHead(">", `POST ${target.label}`, init.headers);
  const sent = new Blob([init.body]).stream();
  const zipped = init.headers.has("content-encoding");
  const plain = zipped ? sent.pipeThrough(new DecompressionStream("gzip")) : sent;
  show(">", decoderFor(init.headers).decode(await new Response(plain).arrayBuffer()));
  const response = await target.fetch(url, init);
  showHead("<", `${response.status} ${response.statusText}`, response.headers);
  const decoder = decoderFor(response.headers);
  // The body is shown as it passes, so that the client's limits hold.
  const body = response.body?.pipeThrough(
    new TransformStream({
      transform(chunk, controller): void {
        show("<", decoder.decode(chunk, { stream: true }));
        controller.enqueue(chunk);
      },
    }),
  );
  return new Response(body, response);
};
