/** A CBOR tag and its content (RFC 8949 §3.4), for a tag that the codec gives no meaning. */
export class Tagged {
  readonly tag: number | bigint;
  readonly value: unknown;

  constructor(tag: number | bigint, value: unknown) {
    this.tag = tag;
    this.value = value;
  }
}

/** A simple value (RFC 8949 §3.3) other than false, true, null and undefined. */
export class Simple {
  readonly value: number;

  constructor(value: number) {
    this.value = value;
  }
}
