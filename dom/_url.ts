/** Whether a reference starts with a URL scheme. One letter is a Windows drive, not a scheme. */
export function hasScheme(reference: string): boolean {
  return /^[a-z][a-z0-9+.-]+:/i.test(reference);
}

/** Resolves a reference against a base, which may be a URL or a file path, relative or not. */
export function resolveUrl(reference: string, base: string | null): string {
  if (base === null || hasScheme(reference)) return reference;
  if (hasScheme(base)) {
    return URL.canParse(reference, base) ? new URL(reference, base).href : reference;
  }
  if (reference === "") return base;
  if (/^([a-z]:)?[\\/]/i.test(reference)) return reference;
  const segments: string[] = [];
  const folder = base.slice(0, Math.max(base.lastIndexOf("/"), base.lastIndexOf("\\")) + 1);
  for (const segment of (folder + reference).split("/")) {
    const last = segments.at(-1);
    if (segment === ".." && last !== undefined && last !== ".." && last !== "") segments.pop();
    else if (segment !== ".") segments.push(segment);
  }
  return segments.join("/");
}
