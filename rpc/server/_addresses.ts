// IP addresses, as access rules and the count of failed logins read them.

/**
 * An address, a CIDR block, a pattern in which `*` is any text, or a regular expression.
 * @internal
 */
export type AddressPattern = string | RegExp;

const IPV4 = /^(0|[1-9]\d{0,2})\.(0|[1-9]\d{0,2})\.(0|[1-9]\d{0,2})\.(0|[1-9]\d{0,2})$/;
/** RFC 4291 §2.5.5.2: the first 96 bits of an IPv4 address as IPv6 writes it. */
const MAPPED = 0xffffn;

/** An address as 128 bits, so that both spellings of an IPv4 address are equal. */
function bitsOf(address: string): bigint | null {
  const octets = IPV4.exec(address)?.slice(1).map(BigInt);
  if (octets !== undefined) {
    if (octets.some((octet) => octet > 255n)) return null;
    return octets.reduce((bits, octet) => bits << 8n | octet, MAPPED);
  }
  const bare = address.replace(/^\[|\]$/g, "").replace(/%.*/, "");
  if (!/^[\da-f:.]+$/i.test(bare) || !URL.canParse(`http://[${bare}]`)) return null;
  const [head, tail = []] = new URL(`http://[${bare}]`).hostname.slice(1, -1).split("::")
    .map((half) => half === "" ? [] : half.split(":"));
  const groups = [...head, ...new Array(8 - head.length - tail.length).fill("0"), ...tail];
  return groups.reduce((bits, group) => bits << 16n | BigInt(`0x${group}`), 0n);
}

/** An address with IPv4 in its usual spelling, which a socket that takes both families changes. */
function plain(address: string): string {
  return address.replace(/^::ffff:(?=\d+\.)/i, "");
}

/** Whether a whole text fits a pattern in which `*` is any text. It does not backtrack. */
export function fitsPattern(pattern: string, text: string): boolean {
  if (!pattern.includes("*")) return pattern === text;
  const [first, ...rest] = pattern.split("*");
  const last = rest.pop()!;
  let at = first.length;
  for (const piece of rest) {
    const found = text.indexOf(piece, at);
    if (found < 0) return false;
    at = found + piece.length;
  }
  return text.startsWith(first) && text.endsWith(last) && at <= text.length - last.length;
}

/** A test of addresses. It throws for a pattern that no address could fit, such as a host name. */
export function addressTest(pattern: AddressPattern): (address: string) => boolean {
  if (pattern instanceof RegExp) return (address) => plain(address).search(pattern) >= 0;
  if (typeof pattern === "string" && /^[\da-f:.*]*\*[\da-f:.*]*$/i.test(pattern)) {
    return (address) => fitsPattern(pattern.toLowerCase(), plain(address).toLowerCase());
  }
  const [, base = "", length] = /^([^/]*)(?:\/(\d{1,3}))?$/.exec(pattern) ?? [];
  const network = bitsOf(base);
  const width = IPV4.test(base) ? 32 : 128;
  const free = width - Number(length ?? width);
  if (network === null || free < 0) {
    throw new TypeError(
      `Address "${pattern}" must be like "10.0.0.1", "10.0.0.0/8", "fd00::/8" or "10.0.*", ` +
        "or be a RegExp",
    );
  }
  return (address) => {
    const bits = bitsOf(address);
    return bits !== null && (bits ^ network) >> BigInt(free) === 0n;
  };
}

/** What is equal for the addresses of one host, which in IPv6 has a whole /64 to choose from. */
export function hostKeyOf(address: string): string {
  const bits = bitsOf(address);
  if (bits === null) return address;
  return bits >> 32n === MAPPED ? `4:${bits}` : `6:${bits >> 64n}`;
}
