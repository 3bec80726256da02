// The page that lists a service's methods. It loads nothing, and calls them in JSON-RPC.

import { toBase64 } from "../_values.ts";
import type { Method } from "./_methods.ts";
import type { TypeName } from "./_signatures.ts";

const STYLE = `
:root { color-scheme: light dark; --line: #8884; --soft: #8881; --dim: light-dark(#555, #aaa) }
body { font: 16px/1.5 system-ui, sans-serif; max-width: 52rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.5rem; margin: 0 } h2 { font-size: 1rem; margin: 2rem 0 .5rem }
p, label, .types { color: var(--dim) } p { margin: .25rem 0 .75rem; white-space: pre-wrap }
code, textarea, output { font: 14px/1.5 ui-monospace, monospace; overflow-wrap: anywhere }
input, textarea { box-sizing: border-box; width: 100%; padding: .5rem; margin: .25rem 0 .5rem }
input, textarea, details { border: 1px solid var(--line); border-radius: 6px }
input { font: inherit } textarea { resize: vertical } label { font-size: 14px }
details { margin: .5rem 0 } summary { padding: .5rem .75rem; cursor: pointer }
summary:hover, output { background: var(--soft) } form { padding: 0 .75rem .75rem }
button { font: inherit; padding: .3rem 1.25rem; border: 0; border-radius: 6px; cursor: pointer;
  background: #1f5fbf; color: #fff } button:disabled { opacity: .6 }
output { display: block; margin-top: .75rem; padding: .5rem .75rem; white-space: pre-wrap;
  max-height: 24rem; overflow: auto; border-left: 3px solid #2a8a4a }
output:empty { display: none } output.failed { border-color: #d33 }
`;

const SCRIPT = `
const exact = (key, value, { source } = {}) =>
  typeof value === "number" && source && JSON.rawJSON ? JSON.rawJSON(source) : value;
async function call(method, text) {
  const params = JSON.parse(text.trim() || "[]", exact);
  if (!Array.isArray(params)) throw new Error("The parameters must be a JSON array");
  const response = await fetch(location.origin + location.pathname + location.search, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }),
  });
  const { result, error } = JSON.parse(await response.text(), exact);
  if (error) throw new Error("Fault " + JSON.stringify(error.code) + ": " + error.message);
  return JSON.stringify(result, null, 2);
}
document.addEventListener("submit", async (event) => {
  event.preventDefault();
  const { params, send, answer } = event.target.elements;
  send.disabled = true;
  answer.value = answer.className = "";
  try {
    answer.value = await call(event.target.dataset.method, params.value);
  } catch (error) {
    answer.value = error.message;
    answer.className = "failed";
  }
  send.disabled = false;
});
document.querySelector("input").addEventListener("input", ({ target }) => {
  for (const item of document.querySelectorAll("details")) {
    const name = item.querySelector("form").dataset.method;
    item.hidden = !name.toLowerCase().includes(target.value.toLowerCase());
  }
});
`;

/** What the form starts with for a parameter of each type. */
const SAMPLES: Readonly<Record<TypeName, string>> = {
  "int": "0",
  "i4": "0",
  "i8": "0",
  "double": "0.0",
  "boolean": "false",
  "string": '""',
  "dateTime.iso8601": '"2000-01-01T00:00:00Z"',
  "base64": '""',
  "array": "[]",
  "struct": "{}",
  "nil": "null",
  "any": "null",
};

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

function renderMethod([name, { help, signatures }]: [string, Method<unknown[]>]): string {
  const types = signatures.map(([result, ...params]) => `(${params.join(", ")}) → ${result}`);
  const sample = signatures[0]?.slice(1).map((type) => SAMPLES[type]).join(", ") ?? "";
  return `<details>
<summary><code><b>${escapeHtml(name)}</b><span class="types">${
    types.join(" | ")
  }</span></code></summary>
<form data-method="${escapeHtml(name)}">${help && `<p>${escapeHtml(help)}</p>`}
<label>Parameters, as a JSON array
<textarea name="params" rows="2" spellcheck="false">[${escapeHtml(sample)}]</textarea></label>
<button name="send">Call</button><output name="answer"></output></form>
</details>`;
}

async function hashSource(text: string): Promise<string> {
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text));
  return `'sha256-${toBase64(new Uint8Array(digest))}'`;
}

/** The page, and the headers that keep it from running other code or being framed. */
export async function renderPage(
  methods: ReadonlyMap<string, Method<unknown[]>>,
): Promise<{ html: string; headers: Record<string, string> }> {
  const sorted = [...methods].sort(([a], [b]) => a < b ? -1 : 1);
  const section = (system: boolean): string =>
    sorted.filter(([name]) => name.startsWith("system.") === system).map(renderMethod).join("\n");
  const html = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>Methods</title>
<style>${STYLE}</style>
<h1>Methods</h1>
<p>POST XML-RPC or JSON-RPC 2.0 to this address, or open a method to try it. The calls are real.</p>
<input type="search" placeholder="Filter by name" aria-label="Filter by name">
${section(false)}
${section(true) && `<h2>System</h2>\n${section(true)}`}
<script>${SCRIPT}</script>
</html>
`;
  const policy = `default-src 'none'; script-src ${await hashSource(SCRIPT)}; ` +
    `style-src ${await hashSource(STYLE)}; img-src data:; connect-src 'self'; ` +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
  const headers = { "content-type": "text/html; charset=utf-8", "content-security-policy": policy };
  return { html, headers };
}
