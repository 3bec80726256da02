import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { fetchResolver } from "../../xml/fetch_resolver.ts";
import { fileResolver } from "../../xml/file_resolver.ts";
import { parseAsync } from "../../xml/parse.ts";
import { errorOf, latin1, textOf } from "./_support.ts";

const using = (systemId) => `<!DOCTYPE p [<!ENTITY e SYSTEM "${systemId}">]><p>&e;</p>`;

Deno.test("fileResolver() reads inside its folders and nowhere else", () => {
  const top = Deno.makeTempDirSync();
  try {
    for (const folder of ["in", "in/sub", "inner"]) Deno.mkdirSync(`${top}/${folder}`);
    Deno.writeTextFileSync(`${top}/in/sub/a b.txt`, "inside");
    Deno.writeTextFileSync(`${top}/inner/other.txt`, "outside");
    Deno.symlinkSync(`${top}/inner`, `${top}/in/link`);
    const resolver = fileResolver([`${top}/in`]);
    for (const url of [`${top}/in/doc.xml`, pathToFileURL(`${top}/in/doc.xml`)]) {
      const options = { url, resolver };
      for (const id of ["sub/a b.txt", "sub/a%20b.txt", "../in/sub/a b.txt"]) {
        assert.equal(textOf(using(id), options), "inside");
      }
      const outside = ["../inner/other.txt", "%2e%2e/inner/other.txt", "link/other.txt", "../none"];
      for (const id of [...outside, `${top}/inner/other.txt`]) {
        assert.match(errorOf(using(id), options).reason, /outside the allowed folders/, id);
      }
      assert.match(errorOf(using("gone.txt"), options).reason, /gone\.txt.*no such file/);
      assert.match(errorOf(using("sub"), options).reason, /not a regular file/);
      assert.equal(textOf(using("urn:x:y"), options), "");
    }
  } finally {
    Deno.removeSync(top, { recursive: true });
  }
});

Deno.test("fetchResolver() keeps to its hosts, time-out and size", async () => {
  const serve = (handler) => Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, handler);
  let strayRequests = 0;
  await using other = serve(() => new Response(String(++strayRequests)));
  const elsewhere = `http://127.0.0.1:${other.addr.port}/`;
  const redirect = (location) => new Response(null, { status: 302, headers: { location } });
  const routes = {
    "/text": () =>
      new Response(latin1("caf\xE9"), { headers: { "content-type": "text/xml;charset=latin1" } }),
    "/moved": () => redirect("text"),
    "/away": () => redirect(elsewhere),
    "/loop": () => redirect("loop"),
    "/large": () => new Response("x".repeat(101)),
    "/slow": () => new Response(new ReadableStream({ start: (c) => c.enqueue(latin1("x")) })),
  };
  await using server = serve((request) =>
    routes[new URL(request.url).pathname]?.() ?? new Response(null, { status: 404 })
  );
  const host = `127.0.0.1:${server.addr.port}`;
  const read = async (id, timeout) => {
    const resolver = fetchResolver({ hosts: [host], maxSize: 100, timeout });
    return (await parseAsync(using(id), { url: `http://${host}/doc.xml`, resolver })).findValue(
      "p",
    );
  };
  assert.equal(await read("moved"), "café");
  await assert.rejects(read(elsewhere), /is not listed/);
  await assert.rejects(read("away"), /is not listed/);
  assert.equal(strayRequests, 0);
  await assert.rejects(read("loop"), /redirects more than/);
  await assert.rejects(read("gone"), /status 404/);
  await assert.rejects(read("large"), /over 100 bytes/);
  await assert.rejects(read("slow", 50), /over 50 ms/);
});

Deno.test("fetchResolver() matches subdomains and ports exactly", async () => {
  const fetch = () => Promise.resolve(new Response("ok"));
  const resolver = fetchResolver({ hosts: ["*.a.example", "b.example:443"], fetch });
  for (const url of ["http://x.a.example/", "https://B.example/"]) await resolver({ url });
  for (const url of ["http://xa.example/", "http://x.a.example:81/", "http://b.example/"]) {
    await assert.rejects(resolver({ url }), /is not listed/);
  }
});

Deno.test("fetchResolver() asks for the type and language that a request names", async () => {
  const fetch = (_url, { headers }) => Promise.resolve(Response.json([...headers]));
  const request = { url: "http://a.example/", accept: "text/plain", acceptLanguage: "fi" };
  const { content } = await fetchResolver({ hosts: ["a.example"], fetch })(request);
  assert.deepEqual(
    JSON.parse(new TextDecoder().decode(content)),
    [["accept", "text/plain"], ["accept-language", "fi"]],
  );
});
