/** A value of the compact form. Only `convert` makes numbers and booleans. */
export type Data = string | number | boolean | Data[] | { [key: string]: Data };

/** An element in the ordered form. */
export interface OrderedElement {
  /** The name, with its prefix. */
  name: string;
  /** The attributes and namespace declarations, in order. */
  attributes: Record<string, string>;
  /** The children, in order. */
  children: OrderedNode[];
}

/** A node in the ordered form. A string is text. */
export type OrderedNode =
  | string
  | OrderedElement
  | { cdata: string }
  | { comment: string }
  | { instruction: string; data: string }
  | { entity: string; children: OrderedNode[] }
  | { doctype: string; publicId?: string; systemId?: string; internalSubset?: string };

/** A document in the ordered form. */
export interface OrderedDocument {
  /** The XML version. */
  version: string;
  /** The encoding, if it is declared. */
  encoding?: string;
  /** Whether it stands alone, if that is declared. */
  standalone?: boolean;
  /** The root element and all around it. */
  children: OrderedNode[];
}

/** The options of both directions. */
export interface DataOptions {
  /** Whether the data is in the ordered form, to which no option of the compact form applies. */
  ordered?: boolean;
  /** What the key of an attribute starts with. The default is `"@"`. */
  attributePrefix?: string;
  /** The key of the text of an element that also has attributes. The default is `"#text"`. */
  textKey?: string;
}

/** How a node becomes data. A path is a list of keys: `/order/line/@price`. */
export interface ToDataOptions extends DataOptions {
  /**
   * The elements that are arrays even if there is one. `"line"` names them anywhere; `"order/line"`
   * and `"/order/line"` also give an empty array where there is none. A function is asked once for
   * each path, and `true` means all but the root.
   */
  lists?: boolean | readonly string[] | ((path: string) => boolean);
  /**
   * `true` makes booleans, and the numbers that are written back the same: `12` and `2.5`, but not
   * `007` or `2.10`. A function gives the value to use for each text and attribute.
   */
  convert?: boolean | ((text: string, path: string) => unknown);
  /** Whether white space is taken off both ends of text, except in ordered mixed content. */
  trim?: boolean;
  /** Whether keys are local names, and namespace declarations are left out. */
  localNames?: boolean;
  /**
   * What becomes of an element that holds both text and elements. `"ordered"`, the default, lists
   * them under `"#content"`. `"joined"` keys the elements as usual and joins the text.
   */
  mixed?: "ordered" | "joined";
}

/** How data becomes a document. */
export interface FromDataOptions extends DataOptions {
  /** The name of the root element, whose content the value is. Without it, the value has one key. */
  root?: string;
  /** The namespaces of prefixes that the data does not declare. `""` is the default namespace. */
  namespaces?: Readonly<Record<string, string>>;
}
