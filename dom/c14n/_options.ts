import type { Node } from "../node/_node.ts";

/** Which canonical form is written, and of what. */
export interface CanonicalizeOptions {
  /**
   * `"1.0"`, the default, `"1.1"` or `"exclusive"`. Or the URI that names one in a signature, which
   * also says whether comments are kept.
   */
  algorithm?: "1.0" | "1.1" | "exclusive" | (string & Record<never, never>);
  /** Whether comments are kept. The default is false. */
  comments?: boolean;
  /**
   * For `"exclusive"`: the prefixes that are declared as in 1.0, used or not. A string is a
   * signature's `PrefixList`. The default namespace is `"#default"`.
   */
  inclusivePrefixes?: string | readonly string[];
  /**
   * Writes only these nodes, or those that an XPath expression selects from the node. An element
   * does not bring its attributes, namespace nodes or children with it.
   */
  subset?: string | Iterable<Node>;
  /** The namespaces of the prefixes in `subset`, beyond those in scope at the node. */
  namespaces?: Readonly<Record<string, string>>;
}

/** A canonical form. */
export interface Method {
  readonly algorithm: "1.0" | "1.1" | "exclusive";
  readonly comments: boolean;
  /** The default namespace is "". */
  readonly inclusivePrefixes?: ReadonlySet<string>;
}

/** XML Signature 1.1 §6.1. */
const IDENTIFIERS: readonly (readonly [string, Method["algorithm"], boolean])[] = [
  ["http://www.w3.org/TR/2001/REC-xml-c14n-20010315", "1.0", false],
  ["http://www.w3.org/TR/2001/REC-xml-c14n-20010315#WithComments", "1.0", true],
  ["http://www.w3.org/2006/12/xml-c14n11", "1.1", false],
  ["http://www.w3.org/2006/12/xml-c14n11#WithComments", "1.1", true],
  ["http://www.w3.org/2001/10/xml-exc-c14n#", "exclusive", false],
  ["http://www.w3.org/2001/10/xml-exc-c14n#WithComments", "exclusive", true],
];

/** The form that the options ask for. */
export function methodOf(options: CanonicalizeOptions): Method {
  const { algorithm: given = "1.0", inclusivePrefixes = [] } = options;
  const found = IDENTIFIERS.find(([uri, name]) => given === uri || given === name);
  if (found === undefined) {
    const choices = '"1.0", "1.1", "exclusive" or the URI of one';
    throw new TypeError(`Option "algorithm" must be ${choices}, not ${JSON.stringify(given)}`);
  }
  const [uri, algorithm, withComments] = found;
  const { comments = withComments } = options;
  if (given === uri && comments && !withComments) {
    throw new TypeError(`Option "comments" contradicts the algorithm "${uri}", which drops them`);
  }
  const prefixes = typeof inclusivePrefixes === "string"
    ? inclusivePrefixes.match(/\S+/g) ?? []
    : inclusivePrefixes;
  if (prefixes.length > 0 && algorithm !== "exclusive") {
    throw new TypeError('Option "inclusivePrefixes" needs the algorithm "exclusive"');
  }
  const named = prefixes.map((prefix) => prefix === "#default" ? "" : prefix);
  return { algorithm, comments, inclusivePrefixes: new Set(named) };
}
