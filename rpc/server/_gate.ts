import { Fault, FaultCode } from "../_errors.ts";
import { limitOf } from "../_options.ts";
import { quote } from "../_text.ts";
import { hostKeyOf } from "./_addresses.ts";
import type { Login, ServiceOptions } from "./_options.ts";
import { Passwords } from "./_passwords.ts";
import type { Rules } from "./_rules.ts";
import { Throttle } from "./_throttle.ts";

/** Who has been let in, or why not. */
export type Admission = { user: string | null } | Fault;

/** A caller of which nothing is known. */
export const NO_LOGIN: Login = {
  user: null,
  password: null,
  application: null,
  version: null,
  address: null,
  secure: false,
  certificate: null,
  request: null,
};

/** Whether one version is later than another, number by number: 1.10 is later than 1.9. */
function isLater(version: string, than: string): boolean {
  const [ours, theirs] = [version, than].map((text) =>
    (/\d+(\.\d+)*/.exec(text.slice(0, 100))?.[0] ?? "0").split(".").map(Number)
  );
  const at = ours.findIndex((number, at) => number !== (theirs[at] ?? 0));
  return at >= 0 && ours[at] > (theirs[at] ?? 0);
}

/** Decides who is let in: by address, application, password and the service's own hook. */
export class Gate {
  /** Whether every caller has to pass `login`, even one that has no credentials. */
  readonly needsLogin: boolean;
  readonly #options: ServiceOptions;
  readonly #rules: Rules;
  readonly #passwords: Passwords | null;
  readonly #throttle: Throttle;

  constructor(options: ServiceOptions, rules: Rules) {
    this.#options = options;
    this.#rules = rules;
    this.#passwords = options.users === undefined ? null : new Passwords(options.users);
    this.needsLogin = options.authenticate !== undefined || this.#passwords !== null;
    this.#throttle = new Throttle(
      limitOf("maxLoginFailures", options.maxLoginFailures, 10),
      limitOf("loginLockout", options.loginLockout, 60_000),
    );
  }

  /**
   * Checks a login. It never rejects: the cause of a fault is what the hook threw. `vouched` says
   * that the name comes from the program itself and not from the caller.
   */
  async login(login: Login, vouched: boolean): Promise<Admission> {
    const rules = this.#rules;
    const refusal = rules.refuseAddress(login.address) ?? this.#refuseApplication(login) ??
      rules.refusePlainText(login);
    if (refusal !== null) return refusal;
    // A name that nothing has checked must not choose a rule.
    const admitted = this.needsLogin
      ? await this.#attempt(login)
      : { user: vouched ? login.user : null };
    if (admitted instanceof Fault) return admitted;
    return rules.refuseCaller({ ...login, ...admitted }) ?? admitted;
  }

  #refuseApplication(login: Login): Fault | null {
    const { application, version } = this.#options;
    if (application !== undefined && login.application && login.application !== application) {
      const message = `This is ${quote(application)}, not ${quote(login.application)}`;
      return new Fault(FaultCode.TransportError, message);
    }
    if (version !== undefined && login.version && isLater(login.version, version)) {
      const message = `This is version ${quote(version)}, which is before ${quote(login.version)}`;
      return new Fault(FaultCode.TransportError, message);
    }
    return null;
  }

  async #attempt(login: Login): Promise<Admission> {
    const { address, user, password, request } = login;
    // A client may try with no credentials first, to learn that it needs them.
    const isGuess = user !== null || password !== null || request?.headers.has("authorization");
    if (!isGuess) return await this.#verify(login);
    const source = address === null ? `user:${user?.slice(0, 100)}` : hostKeyOf(address);
    const isWrong = (outcome: Admission): boolean =>
      outcome instanceof Fault && outcome.code !== FaultCode.InternalError;
    return await this.#throttle.attempt(source, () => this.#verify(login), isWrong) ?? new Fault(
      FaultCode.LimitExceeded,
      'Too many logins have failed, so try later: option "maxLoginFailures" raises this limit',
    );
  }

  async #verify(login: Login): Promise<Admission> {
    const { user, password } = login;
    const { authenticate } = this.#options;
    try {
      const verdict = authenticate !== undefined && (user === null || !this.#passwords?.has(user))
        ? await authenticate.call(this.#options, login)
        : user !== null && await this.#passwords!.check(user, password ?? "");
      if (typeof verdict === "string" && verdict !== "") return { user: verdict };
      if (verdict === true) return { user };
      return new Fault(FaultCode.TransportError, "The credentials are missing or wrong");
    } catch (cause) {
      if (cause instanceof Fault) return cause;
      return new Fault(FaultCode.InternalError, "The credentials cannot be checked", { cause });
    }
  }
}
