/** A random value that XML-RPC can carry with the option `nil`. */
export function randomValue(random, depth = 0) {
  const { below, pick } = random;
  const pieces = [
    "a",
    "b",
    " ",
    "\r",
    "\n",
    "\t",
    "<",
    "&",
    "]]>",
    '"',
    "é",
    "я",
    "😀",
    "\uFEFF",
    "\x85",
  ];
  const text = () => Array.from({ length: pick([0, 1, 3, 9, 300]) }, () => pick(pieces)).join("");
  const many = (make) => Array.from({ length: below(5) }, make);
  const scalars = [
    text,
    () => below(2 ** 32) - 2 ** 31,
    () => (below(2 ** 22) - 2 ** 21) * 2 ** 31 + 1,
    () => pick([-1n, 1n]) * (2n ** 62n + BigInt(below(1e9))),
    () => (below(2e6) - 1e6 + 0.5) * 10 ** (below(600) - 300),
    () => pick([true, false, null, 0, -0, 5e-324, Number.MAX_VALUE]),
    () => new Date((below(2 ** 32) * 70 - 6e10) * 1000),
    () => Uint8Array.from({ length: pick([0, 1, 2, 400]) }, () => below(256)),
  ];
  const key = () => pick(["id", "name", "__proto__", "constructor", text()]);
  const containers = [
    () => many(() => randomValue(random, depth + 1)),
    () => Object.fromEntries(many(() => [key(), randomValue(random, depth + 1)])),
  ];
  return pick(depth < 4 && random.chance(0.5) ? containers : scalars)();
}

/** One value of each type that every peer has. */
export const EVERY_TYPE = {
  int: -7,
  double: 1.5,
  string: "é😀 <&> ]]>",
  empty: "",
  date: new Date("2031-02-03T04:05:06Z"),
  bytes: Uint8Array.of(0, 255, 10),
  list: [1, [], {}],
};
