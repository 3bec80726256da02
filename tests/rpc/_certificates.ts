// Makes certificates for tests (RFC 5280), so that no private key is kept in the repository.

const CURVE = { name: "ECDSA", namedCurve: "P-256" };
const hex = (digits) => [...Uint8Array.fromHex(digits)];
const utf8 = (text) => [...new TextEncoder().encode(text)];

function der(tag, ...parts) {
  const content = parts.flat();
  const { length } = content;
  const size = length < 128
    ? [length]
    : length < 256
    ? [0x81, length]
    : [0x82, length >> 8, length & 255];
  return [tag, ...size, ...content];
}

const sequence = (...parts) => der(0x30, ...parts);
const oid = (digits) => der(0x06, hex(digits));
const nameOf = (name) => sequence(der(0x31, sequence(oid("550403"), der(0x0c, utf8(name)))));
const extension = (id, value) => sequence(oid(id), der(0x04, value));
const ECDSA_WITH_SHA256 = sequence(oid("2a8648ce3d040302"));

function integer(bytes) {
  const digits = [...bytes].slice(bytes.findIndex((byte) => byte > 0));
  return der(0x02, digits[0] > 127 ? [0] : [], digits);
}

function daysFromNow(days) {
  const digits = new Date(Date.now() + days * 864e5).toISOString().replace(/\D/g, "");
  return der(0x17, utf8(`${digits.slice(2, 14)}Z`));
}

function pem(label, bytes) {
  const lines = new Uint8Array(bytes).toBase64().match(/.{1,64}/g).join("\n");
  return `-----BEGIN ${label}-----\n${lines}\n-----END ${label}-----\n`;
}

async function make(name, extensions, issuer, days = 2) {
  const { subtle } = crypto;
  const { privateKey, publicKey } = await subtle.generateKey(CURVE, true, ["sign"]);
  issuer ??= { name, privateKey };
  const signed = sequence(
    der(0xa0, integer([2])),
    integer([1, ...crypto.getRandomValues(new Uint8Array(8))]),
    ECDSA_WITH_SHA256,
    nameOf(issuer.name),
    sequence(daysFromNow(-2), daysFromNow(days)),
    nameOf(name),
    [...new Uint8Array(await subtle.exportKey("spki", publicKey))],
    der(0xa3, sequence(...extensions)),
  );
  const how = { name: "ECDSA", hash: "SHA-256" };
  const raw = new Uint8Array(await subtle.sign(how, issuer.privateKey, new Uint8Array(signed)));
  const signature = der(0x03, [0], sequence(integer(raw.slice(0, 32)), integer(raw.slice(32))));
  return {
    cert: pem("CERTIFICATE", sequence(signed, ECDSA_WITH_SHA256, signature)),
    key: pem("PRIVATE KEY", await subtle.exportKey("pkcs8", privateKey)),
    privateKey,
  };
}

/**
 * A new authority. `ca` is its certificate, and `issue(name)` gives `{ cert, key }` for a name. One
 * for "localhost" also holds for 127.0.0.1. With `days` below 0 it has expired.
 */
export async function authority(title = "Test authority") {
  const isAuthority = extension("551d13", sequence(der(0x01, [0xff])));
  const { cert: ca, privateKey } = await make(title, [isAuthority]);
  async function issue(name = "localhost", days = 2) {
    const address = name === "localhost" ? der(0x87, [127, 0, 0, 1]) : [];
    const names = extension("551d11", sequence(der(0x82, utf8(name)), address));
    const { cert, key } = await make(name, [names], { name: title, privateKey }, days);
    return { cert, key };
  }
  return { ca, issue };
}
