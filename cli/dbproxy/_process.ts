// The pid file, and giving up root.

import process from "node:process";
import { causeOf, isGranted, requireAccess, writeAll } from "../_io.ts";

/** Throws unless a file can be written or made. It leaves no trace. */
export function checkWritable(path: string): void {
  requireAccess("write", path);
  try {
    Deno.openSync(path, { append: true }).close();
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    Deno.openSync(path, { write: true, createNew: true }).close();
    Deno.removeSync(path);
  }
}

const pidFileError = (path: string, cause: unknown): Error =>
  new Error(`Cannot use the pid file "${path}": ${causeOf(cause)}`, { cause });

/** Throws unless the pid file can be written, whether or not a daemon holds it. */
export function checkPidFile(path: string): void {
  try {
    checkWritable(path);
  } catch (cause) {
    throw pidFileError(path, cause);
  }
}

/**
 * Writes the pid file, and gives the function that removes it. Its lock shows whether the process in
 * it is still running, so one that a crash has left is simply taken over.
 */
export function holdPidFile(path: string): () => void {
  try {
    requireAccess("write", path);
    const file = Deno.openSync(path, { write: true, create: true, mode: 0o644 });
    if (!file.tryLockSync(true)) throw new Error("the process that it names is still running");
    file.truncateSync();
    writeAll(file, new TextEncoder().encode(`${Deno.pid}\n`));
    return () => {
      try {
        Deno.removeSync(path);
      } catch {
        // Its folder is root's, which this process no longer is.
        file.truncateSync();
      }
    };
  } catch (cause) {
    throw pidFileError(path, cause);
  }
}

const idOf = (given: string | number): string | number =>
  /^\d+$/.test(`${given}`) ? Number(given) : given;

/** Deno has no `setgroups`, so the C library's is called. */
function leaveOtherGroups(): void {
  const others = (): number[] => process.getgroups!().filter((id) => id !== process.getegid!());
  if (others().length === 0) return;
  if (isGranted({ name: "ffi" })) {
    const name = Deno.build.os === "darwin" ? "libSystem.B.dylib" : "libc.so.6";
    const libc = Deno.dlopen(name, {
      setgroups: { parameters: ["usize", "pointer"], result: "i32" },
    });
    libc.symbols.setgroups(0n, null);
    libc.close();
  }
  if (others().length === 0) return;
  throw new Error(
    `it would stay in the groups ${others().join(", ")}: run Deno with --allow-ffi, or start it ` +
      'under "setpriv --clear-groups"',
  );
}

/** The group of a user, from the password file. */
function groupOf(user: string | number): number {
  requireAccess("read", "/etc/passwd");
  const entry = Deno.readTextFileSync("/etc/passwd").split("\n").map((line) => line.split(":"))
    .find(([name, , id]) => typeof user === "number" ? id === `${user}` : name === user);
  if (entry === undefined) throw new Error("/etc/passwd has no such user to take the group from");
  return Number(entry[3]);
}

/** Becomes a user and a group for good, with no other groups, or throws. */
export function dropPrivileges(user?: string | number, group?: string | number): void {
  if (user === undefined && group === undefined) return;
  try {
    if (Deno.build.os === "windows") throw new Error("Windows has no such thing");
    const isRoot = process.geteuid!() === 0;
    process.setgid!(group === undefined ? groupOf(idOf(user!)) : idOf(group));
    if (isRoot) leaveOtherGroups();
    if (user !== undefined) process.setuid!(idOf(user));
  } catch (cause) {
    const who = user === undefined ? `group "${group}"` : `user "${user}"`;
    throw new Error(`Cannot become ${who}: ${causeOf(cause)}`, { cause });
  }
}
