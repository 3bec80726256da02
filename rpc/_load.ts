// Loads the parts of a client that need sockets, in a way that no bundler follows.

import type * as Perl from "./perl/client/_open.ts";
import type * as SocketFetch from "./socket_fetch.ts";
import type * as Sockets from "./transport/sockets.ts";

/** The modules, by their paths from this folder. */
interface Parts {
  "perl/client/_open": typeof Perl;
  "socket_fetch": typeof SocketFetch;
  "transport/sockets": typeof Sockets;
}

/** What gives each module. */
export type Loaders = { readonly [Path in keyof Parts]: () => Promise<Parts[Path]> };

let included: Loaders | undefined;

/** Makes `load` give modules that a bundle has included. */
export function include(loaders: Loaders): void {
  included = loaders;
}

/** That of this file, or undefined in a bundle. */
function extension(): string | undefined {
  return /\/rpc\/_load(\.\w+)$/.exec(import.meta.url ?? "")?.[1];
}

/** Whether `load` can be expected to work. A browser may have the files, but not what they need. */
export function canLoad(): boolean {
  return included !== undefined || ("process" in globalThis && extension() !== undefined);
}

/** Gives a module. `need` says what it is for, in the error of a bundle that lacks it. */
export async function load<Path extends keyof Parts>(
  path: Path,
  need: string,
): Promise<Parts[Path]> {
  if (included !== undefined) return await included[path]();
  if (extension() === undefined) {
    throw new TypeError(
      `Cannot use ${need} here: a bundle for Deno, Node or Bun must call includeSockets() of rpc/sockets`,
    );
  }
  const { protocol, host, pathname } = new URL(path + extension(), import.meta.url);
  // A bundler takes in every file that fits a relative template, and `deno publish` warns of a
  // specifier whose start it cannot see. Both leave an absolute template alone.
  return protocol === "file:"
    ? await import(/* @vite-ignore */ /* webpackIgnore: true */ `file://${host}${pathname}`)
    : await import(/* @vite-ignore */ /* webpackIgnore: true */ `/${pathname.slice(1)}`);
}
