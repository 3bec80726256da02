import type { ServeHttp } from "./_binding.ts";

/** Serves with `Deno.serve`. */
export const serveHttp: ServeHttp = (address, handle, certificate) => {
  const controller = new AbortController();
  const options = { ...address, ...certificate, signal: controller.signal, onListen(): void {} };
  const server = Deno.serve(options as Deno.ServeTcpOptions, handle);
  return Promise.resolve({
    port: "port" in address ? server.addr.port : null,
    drain: () => server.shutdown(),
    destroy: () => controller.abort(),
  });
};
