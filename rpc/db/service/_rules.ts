import { checkNames, choiceOf } from "../../_options.ts";
import { messageOf, quote } from "../../_text.ts";
import { isRecord } from "../../_values.ts";
import { type AddressPattern, addressTest, fitsPattern } from "../../server/_addresses.ts";
import { proxyError } from "../_error.ts";
import type { Visitor } from "../_gate.ts";

/** Says what some clients may do. The first rule whose `address`, `user` and `database` fit decides. */
export interface DatabaseRule {
  /** Such as `"10.0.0.0/8"`, `"192.168.*"` or a RegExp. A client with no known address fits none. */
  address?: AddressPattern | readonly AddressPattern[];
  /** The users that it is for, where `*` is any text. A client with no login fits none. */
  user?: string | readonly string[];
  /** The databases that it is for. By default it is for all. */
  database?: string | readonly string[];
  /** False refuses these clients. */
  allow?: boolean;
  /** Whether they are refused unless TLS, or a cipher of their protocol, protects them. */
  encrypted?: boolean;
  /** Whether they can only read. */
  readOnly?: boolean;
  /** The only statements that they can run, by name. They send the name in place of the SQL. */
  statements?: Readonly<Record<string, string>>;
}

/** What a client that has been let in may do. */
export interface Grant {
  readonly database: string;
  readonly readOnly: boolean;
  readonly statements: ReadonlyMap<string, string> | null;
}

const LIMITS = ["encrypted", "readOnly", "statements"] as const;

function listOf<Item>(option: string, given: Item | readonly Item[] | undefined): Item[] | null {
  if (given === undefined) return null;
  const list = [given].flat() as Item[];
  const fits = (item: Item): boolean =>
    typeof item === "string" || (option === "address" && item instanceof RegExp);
  if (list.length > 0 && list.every(fits)) return list;
  throw new TypeError(`"${option}" must be a string, or a list of at least one`);
}

function statementsOf(given: unknown): Map<string, string> | null {
  if (given === undefined) return null;
  if (!isRecord(given)) throw new TypeError('"statements" must be an object of names and SQL');
  for (const [name, sql] of Object.entries(given)) {
    if (!/^\S+$/.test(name)) throw new TypeError(`The name ${quote(name)} must be one word`);
    if (typeof sql !== "string") throw new TypeError(`Statement ${quote(name)} must be a string`);
  }
  return new Map(Object.entries(given as Record<string, string>));
}

class Rule {
  readonly allow: boolean;
  readonly encrypted: boolean;
  readonly readOnly: boolean;
  readonly statements: ReadonlyMap<string, string> | null;
  readonly databases: readonly string[];
  readonly #patterns: readonly AddressPattern[] | null;
  readonly #addresses: readonly ((address: string) => boolean)[] | null;
  readonly #users: readonly string[] | null;

  constructor(rule: DatabaseRule, databases: readonly string[]) {
    if (!isRecord(rule as unknown)) throw new TypeError("It must be an object");
    checkNames("It", rule, ["address", "user", "database", "allow", ...LIMITS]);
    this.#patterns = listOf("address", rule.address);
    this.#addresses = this.#patterns?.map(addressTest) ?? null;
    this.#users = listOf("user", rule.user);
    this.databases = listOf("database", rule.database) ?? databases;
    this.allow = choiceOf("allow", rule.allow, [true, false]);
    this.encrypted = choiceOf("encrypted", rule.encrypted, [false, true]);
    this.readOnly = choiceOf("readOnly", rule.readOnly, [false, true]);
    this.statements = statementsOf(rule.statements);
    const unknown = this.databases.find((name) => !databases.includes(name));
    if (unknown !== undefined) throw new TypeError(`There is no database ${quote(unknown)}`);
    const idle = LIMITS.find((name) => !this.allow && rule[name] !== undefined);
    if (idle) throw new TypeError(`"allow": false refuses everything, so "${idle}" has no use`);
  }

  /** Whether it is sure to fit whomever another fits. Two different patterns are not compared. */
  covers(other: Rule): boolean {
    const has = (mine: readonly unknown[] | null, theirs: readonly unknown[] | null): boolean =>
      mine === null || (theirs?.every((one) => mine.includes(one)) ?? false);
    return has(this.databases, other.databases) && has(this.#users, other.#users) &&
      has(this.#patterns, other.#patterns);
  }

  fits({ address, user }: Visitor, database: string): boolean {
    return this.databases.includes(database) &&
      (this.#addresses?.some((test) => address !== null && test(address)) ?? true) &&
      (this.#users?.some((pattern) => user !== null && fitsPattern(pattern, user)) ?? true);
  }
}

/** A service's rules. With none everybody may do everything; with any, nobody whom none fits. */
export class DatabaseRules {
  readonly all: readonly Rule[];
  readonly #databases: readonly string[];

  constructor(rules: readonly DatabaseRule[] = [{}], databases: readonly string[]) {
    if (!Array.isArray(rules)) throw new TypeError('Option "rules" must be a list');
    this.#databases = databases;
    this.all = rules.map((rule, at) => {
      try {
        return new Rule(rule, databases);
      } catch (cause) {
        throw new TypeError(`rules[${at}]: ${messageOf(cause)}`, { cause });
      }
    });
    // What such a rule forbids would be allowed.
    this.all.forEach((rule, at) => {
      const first = this.all.findIndex((earlier) => earlier.covers(rule));
      if (first === at) return;
      throw new TypeError(
        `rules[${at}] would never apply, since rules[${first}] fits all its clients: put it first`,
      );
    });
  }

  /** What a client may do with a database, or throws. One that it may not use is not revealed. */
  grant(visitor: Visitor, wanted: string | null): Grant {
    const ruleFor = (name: string): Rule | undefined =>
      this.all.find((rule) => rule.fits(visitor, name));
    const usable = this.#databases.filter((name) => ruleFor(name)?.allow);
    if (usable.length === 0) {
      throw proxyError("ACCESS_DENIED", "Access to databases is not allowed");
    }
    const database = wanted || (usable.length === 1 ? usable[0] : null);
    if (database === null || !usable.includes(database)) {
      const problem = database === null ? "A name is needed" : `There is no ${quote(database)}`;
      const message = `${problem}: the databases are ${usable.map(quote).join(", ")}`;
      throw proxyError("UNKNOWN_DATABASE", message);
    }
    const { encrypted, readOnly, statements } = ruleFor(database)!;
    if (encrypted && !visitor.encrypted) {
      throw proxyError("ENCRYPTION_REQUIRED", `Access to ${quote(database)} needs encryption`);
    }
    return { database, readOnly, statements };
  }
}
