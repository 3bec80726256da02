import { Fault, FaultCode } from "../_errors.ts";
import { checkNames } from "../_options.ts";
import { quote } from "../_text.ts";
import { type AddressPattern, addressTest, fitsPattern } from "./_addresses.ts";

/** Says what some callers may do. The first rule whose `address` and `user` fit a caller decides. */
export interface AccessRule {
  /** Such as `"10.0.0.0/8"`, `"192.168.*"` or a RegExp. A caller with no known address fits none. */
  address?: AddressPattern | readonly AddressPattern[];
  /** The users that it is for, where `*` is any text. A caller with no login fits none. */
  user?: string | readonly string[];
  /** False refuses these callers altogether. */
  allow?: boolean;
  /** The methods that they may call, such as `"math.*"`. With `classes` alone, there are none. */
  methods?: readonly string[];
  /** Such as `"Digest"`, or `"Digest.add"` for one method. With `methods` alone, there are none. */
  classes?: readonly string[];
  /** Whether they are refused unless they use TLS. */
  tls?: boolean;
}

/** What rules ask of a caller. */
export interface Subject {
  readonly address: string | null;
  readonly user: string | null;
  readonly secure: boolean;
}

function namesOf(option: string, given: unknown): readonly string[] | null {
  if (given === undefined) return null;
  const names = [given].flat();
  if (names.every((name) => typeof name === "string")) return names;
  throw new TypeError(`A rule's "${option}" must be a list of names`);
}

function fitsAny(patterns: readonly string[] | null, name: string): boolean {
  return patterns !== null && patterns.some((pattern) => fitsPattern(pattern, name));
}

class Rule {
  readonly addresses: readonly ((address: string) => boolean)[] | null;
  readonly users: readonly string[] | null;
  readonly methods: readonly string[] | null;
  readonly classes: readonly string[] | null;
  readonly allow: boolean;
  readonly tls: boolean;

  constructor(rule: AccessRule) {
    checkNames("A rule", rule, ["address", "user", "allow", "methods", "classes", "tls"]);
    this.addresses = rule.address === undefined ? null : [rule.address].flat().map(addressTest);
    this.users = namesOf("user", rule.user);
    this.methods = namesOf("methods", rule.methods);
    this.classes = namesOf("classes", rule.classes);
    this.allow = rule.allow ?? true;
    this.tls = rule.tls ?? false;
    if (typeof this.allow !== "boolean" || typeof this.tls !== "boolean") {
      throw new TypeError('A rule\'s "allow" and "tls" must be true or false');
    }
    if (!this.allow && (this.methods || this.classes || this.tls)) {
      throw new TypeError(
        'A rule with "allow": false refuses everything, so it takes only "address" and "user"',
      );
    }
  }

  fitsAddress(address: string | null): boolean {
    return this.addresses === null ||
      (address !== null && this.addresses.some((test) => test(address)));
  }

  fitsUser(user: string | null): boolean {
    return this.users === null || (user !== null && fitsAny(this.users, user));
  }

  lists(className: string | null, name: string): boolean {
    if (this.methods === null && this.classes === null) return true;
    if (className === null) return fitsAny(this.methods, name);
    return fitsAny(this.classes, className) || fitsAny(this.classes, name);
  }
}

const forbidden = (message: string): Fault => new Fault(FaultCode.Forbidden, message);

/** A service's access rules. With none everybody is let in; with any, nobody whom none fits. */
export class Rules {
  /** Whether there is anything to check. */
  readonly restrict: boolean;
  readonly #rules: readonly Rule[];
  /** Calls come in runs from one address, which is then read once. */
  #last: { address: string | null; rules: readonly Rule[] } | null = null;

  constructor(rules?: readonly AccessRule[]) {
    if (rules !== undefined && !Array.isArray(rules)) {
      throw new TypeError('Option "rules" must be a list');
    }
    this.restrict = rules !== undefined;
    this.#rules = (rules ?? [{}]).map((rule) => new Rule(rule));
  }

  /** Why nobody at an address can be let in, or null if some user there can. */
  refuseAddress(address: string | null): Fault | null {
    const decisive = this.#at(address).find((rule) => rule.allow || rule.users === null);
    return decisive?.allow ? null : forbidden("Access from this address is not allowed");
  }

  /** Why a caller is not let in, or null if it is. */
  refuseCaller(caller: Subject): Fault | null {
    const rule = this.#ruleFor(caller);
    if (rule?.allow) return this.refusePlainText(caller);
    const who = caller.user === null ? "without a login" : `as ${quote(caller.user)}`;
    return this.refuseAddress(caller.address) ?? forbidden(`Access ${who} is not allowed`);
  }

  /** The fault for a caller that lacks the TLS that its rule asks for. */
  refusePlainText(caller: Subject): Fault | null {
    return !caller.secure && this.#ruleFor(caller)?.tls ? forbidden("Access needs TLS") : null;
  }

  /** Whether a caller may call a method. That of a class is named like `Digest.add`. */
  allows(caller: Subject, className: string | null, name: string): boolean {
    if (!this.restrict) return true;
    const rule = this.#ruleFor(caller);
    return rule !== undefined && rule.allow && (caller.secure || !rule.tls) &&
      rule.lists(className, name);
  }

  #ruleFor({ address, user }: Subject): Rule | undefined {
    return this.#at(address).find((rule) => rule.fitsUser(user));
  }

  #at(address: string | null): readonly Rule[] {
    if (this.#last?.address !== address) {
      this.#last = { address, rules: this.#rules.filter((rule) => rule.fitsAddress(address)) };
    }
    return this.#last.rules;
  }
}
