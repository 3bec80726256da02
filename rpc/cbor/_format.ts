// The numbers of RFC 8949, and of IANA's registry of its tags.

/** The major types (§3.1), as the top three bits of an item's first byte. */
export const UNSIGNED = 0x00;
export const NEGATIVE = 0x20;
export const BYTES = 0x40;
export const TEXT = 0x60;
export const ARRAY = 0x80;
export const MAP = 0xa0;
export const TAG = 0xc0;
export const SIMPLE = 0xe0;

/** The low five bits, where they say how the argument follows. */
export const IN_1 = 24;
export const IN_2 = 25;
export const IN_4 = 26;
export const IN_8 = 27;
export const INDEFINITE = 31;

export const FALSE = 0xf4;
export const TRUE = 0xf5;
export const NULL = 0xf6;
export const UNDEFINED = 0xf7;
export const FLOAT_16 = 0xf9;
export const FLOAT_32 = 0xfa;
export const FLOAT_64 = 0xfb;
export const BREAK = 0xff;

export const Tag = {
  DateText: 0,
  DateSeconds: 1,
  Bignum: 2,
  NegativeBignum: 3,
  Set: 258,
  Map: 259,
  SelfDescribed: 55799,
} as const;

/** Each level of a value takes stack, so no option raises the limit on depth past this. */
export const DEEPEST = 1000;
