import type { ServeHttp } from "./_binding.ts";

function stopped(): Response {
  return new Response("The server has stopped", { status: 503, headers: { connection: "close" } });
}

/** Serves with `Deno.serve`. */
export const serveHttp: ServeHttp = (address, handle, tls) => {
  const unanswered = new Set<(response: Response) => void>();
  let isDraining = false;
  const certificate = tls && { cert: tls.cert, key: tls.key };
  const options = { ...address, ...certificate, onListen(): void {} };
  const server = Deno.serve(
    options as Deno.ServeTcpOptions,
    (request, info) =>
      new Promise<Response>((answer, fail) => {
        if (isDraining) return answer(stopped());
        unanswered.add(answer);
        handle(request, info).then(answer, fail).finally(() => unanswered.delete(answer));
      }),
  );
  return Promise.resolve({
    port: "port" in address ? server.addr.port : null,
    async drain(sessions): Promise<void> {
      isDraining = true;
      // Shutting down cuts every WebSocket, so until those have closed callers are turned away.
      await sessions;
      await server.shutdown();
    },
    // Deno cannot cut the connections of a server that is shutting down, so they are answered.
    destroy(): void {
      for (const answer of unanswered) answer(stopped());
      server.unref();
    },
  });
};
