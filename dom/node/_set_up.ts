// A static block or a computed key keeps a class, and all that it uses, in every bundle.

/**
 * Does the work of a static block. Call it from a static field and mark the call as pure: a bundler
 * then keeps or drops the work with the class. The field is public, or a minifier could drop it.
 */
export function setUp(work: () => void): true {
  work();
  return true;
}

/** Says what `console.log` shows for the instances of a class. */
export function showAs<T>(prototype: T, show: (this: T) => unknown): void {
  const method = { value: show, writable: true, configurable: true };
  Object.defineProperty(prototype, Symbol.for("nodejs.util.inspect.custom"), method);
}
