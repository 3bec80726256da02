/** A seeded generator for property tests, so that a failure can be run again. */
export function seeded(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  const below = (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor((state >>> 0) / 2 ** 32 * bound);
  };
  return {
    /** A whole number from 0 to `bound - 1`. */
    below,
    /** One of the items. */
    pick: (items) => items[below(items.length)],
    /** True with the given probability. */
    chance: (probability) => below(1e6) < probability * 1e6,
  };
}
