import { requireAccess, writeAll } from "./_io.ts";

/** Makes some output, by calling `write` with each chunk. */
export type Producer = (write: (bytes: Uint8Array) => void) => void;

function statIfThere(path: string, stat: (path: string) => Deno.FileInfo): Deno.FileInfo | null {
  try {
    return stat(path);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return null;
    throw error;
  }
}

function keepAttributes(path: string, { mode, uid, gid }: Deno.FileInfo): void {
  if (Deno.build.os === "windows") return;
  try {
    Deno.chownSync(path, uid, gid);
  } catch (error) {
    // Only root may give a file away.
    if (!(error instanceof Deno.errors.PermissionDenied)) throw error;
  }
  Deno.chmodSync(path, mode! & 0o7777);
}

/**
 * Writes a file, which changes only once the new content is whole. It keeps its mode, and a symbolic
 * link to it stays one. A device or a pipe is written directly.
 */
export function replaceFile(path: string, produce: Producer): void {
  requireAccess("write", path);
  requireAccess("read", path);
  const old = statIfThere(path, Deno.statSync);
  const link = statIfThere(path, Deno.lstatSync)?.isSymlink ?? false;
  if (old === null ? link : !old.isFile) {
    using file = Deno.openSync(path, { write: true, create: true });
    return produce((bytes) => writeAll(file, bytes));
  }
  // Renaming would get past a file's being read-only.
  if (old !== null) Deno.openSync(path, { write: true }).close();
  const target = link ? Deno.realPathSync(path) : path;
  const folder = target.replace(Deno.build.os === "windows" ? /[^/\\]*$/ : /[^/]*$/, "");
  requireAccess("write", folder || ".");
  const draft = `${folder}.tagwire-${crypto.randomUUID()}.tmp`;
  const file = Deno.openSync(draft, { write: true, createNew: true, mode: old ? 0o600 : 0o666 });
  try {
    try {
      produce((bytes) => writeAll(file, bytes));
      file.syncDataSync();
    } finally {
      file.close();
    }
    if (old !== null) keepAttributes(draft, old);
    Deno.renameSync(draft, target);
  } catch (error) {
    Deno.removeSync(draft);
    throw error;
  }
}
