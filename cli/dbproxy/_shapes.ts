// Checks that a config's values have the right types, with errors that say where the wrong one is.

import { checkNames } from "../../rpc/_options.ts";
import { pathStep } from "../../rpc/_text.ts";
import { isRecord } from "../../rpc/_values.ts";

/** Gives a value in the form in which it is used, or throws. `path` is like `databases.app.file`. */
export type Shape<T> = (value: unknown, path: string) => T;

/** The members that {@linkcode record} gives for a table of shapes. */
export type Members<Table> = {
  [Name in keyof Table]?: Table[Name] extends Shape<infer T> ? T : never;
};

/** A shape from a test. The error does not show the value, which may be a secret. */
export function shape<T>(wanted: string, fits: (value: unknown) => boolean): Shape<T> {
  return (value, path) => {
    if (fits(value)) return value as T;
    throw new TypeError(`${path || "The config"} must be ${wanted}`);
  };
}

export const text: Shape<string> = /* @__PURE__ */ shape(
  "a string that is not empty",
  (value) => typeof value === "string" && value !== "",
);

export const flag: Shape<boolean> = /* @__PURE__ */ shape(
  "true or false",
  (value) => typeof value === "boolean",
);

const object = /* @__PURE__ */ shape<Record<string, unknown>>("an object", isRecord);

/** A number above 0. JSON has no Infinity, so `"unlimited"` stands for it. */
export const limit: Shape<number> = (value, path) =>
  value === "unlimited" ? Infinity : shape<number>(
    'a number above 0, or "unlimited"',
    (value) => typeof value === "number" && value > 0,
  )(value, path);

/** One of a few strings. */
export function oneOf<const T extends string>(choices: readonly T[]): Shape<T> {
  const list = choices.map((choice) => `"${choice}"`).join(", ");
  return shape(`one of ${list}`, (value) => choices.includes(value as T));
}

/** A list, for which a single item may stand. */
export function listOf<T>(item: Shape<T>): Shape<T[]> {
  return (value, path) =>
    Array.isArray(value)
      ? value.map((one, at) => item(one, `${path}[${at}]`))
      : [item(value, path)];
}

const stepTo = (path: string, name: string): string => (path + pathStep(name)).replace(/^\./, "");

/** An object whose names the user chooses. */
export function mapOf<T>(item: Shape<T>): Shape<Record<string, T>> {
  return (value, path) =>
    Object.fromEntries(
      Object.entries(object(value, path)).map((
        [name, one],
      ) => [name, item(one, stepTo(path, name))]),
    );
}

/** An object with no members but those of a table. */
export function record<Table extends Record<string, Shape<unknown>>, Needed extends keyof Table>(
  table: Table,
  needed: readonly Needed[],
): Shape<Members<Table> & Required<Pick<Members<Table>, Needed>>> {
  return (value, path) => {
    const given = object(value, path);
    checkNames(path || "The config", given, Object.keys(table));
    const names = Object.keys(table)
      .filter((name) => given[name] !== undefined || needed.includes(name as Needed));
    const entries = names.map((name) => [name, table[name](given[name], stepTo(path, name))]);
    return Object.fromEntries(entries);
  };
}
