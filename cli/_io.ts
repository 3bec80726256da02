// Files and standard streams, for commands that must never stop to ask for a permission.

const PERMISSION_FLAGS = { read: "-R", write: "-W" } as const;

/** Whether Deno allows something without asking. */
export function isGranted(descriptor: Deno.PermissionDescriptor): boolean {
  return Deno.permissions.querySync(descriptor).state === "granted";
}

/** Throws, with the flag to add, unless Deno allows a use of a path. */
export function requireAccess(name: "read" | "write", path: string | URL): void {
  if (isGranted({ name, path })) return;
  const flag = PERMISSION_FLAGS[name];
  throw new Error(`Deno has no permission to ${name} "${path}": run it with ${flag}`);
}

/** An environment variable, or nothing if it is unset or Deno does not allow reading it. */
export function readVariable(variable: string): string | undefined {
  return isGranted({ name: "env", variable }) ? Deno.env.get(variable) : undefined;
}

/** Whether an argument names standard input, which needs no permission to be read. */
export function isStandardInput(path: string): boolean {
  return path === "-" || path === "/dev/stdin" || path === "/dev/fd/0";
}

/** All that is left of standard input. */
export function readStandardInput(): Promise<Uint8Array> {
  return new Response(Deno.stdin.readable).bytes();
}

/** The cause of a failure in words, without the system call that Deno adds. */
export function causeOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).replace(/ \(os error .*/s, "");
}

/** Writes all of some bytes, however few each call takes. */
export function writeAll(
  target: { writeSync(bytes: Uint8Array): number },
  bytes: Uint8Array,
): void {
  for (let at = 0; at < bytes.length;) at += target.writeSync(bytes.subarray(at));
}

/** Writes a line to standard error. If that fails, there is nobody to tell. */
export function printError(line: string): void {
  try {
    writeAll(Deno.stderr, new TextEncoder().encode(`${line}\n`));
  } catch {
    // The exit code still tells how the work went.
  }
}
