/** How a node is written. */
export interface SerializeOptions {
  /**
   * The syntax. The default is `"html"` for the nodes of an HTML document, and else `"xml"`.
   * `"xhtml"` is XML whose empty elements an HTML parser also reads rightly.
   */
  method?: "xml" | "html" | "xhtml";
  /**
   * `true` puts each child of an element that holds no text on a line of its own, in place of the
   * old layout. Mixed content and `xml:space="preserve"` stay as they are. `"text-lines"` also adds
   * a line break before and after each text, which changes that text.
   */
  format?: boolean | "text-lines";
  /**
   * One level of indentation: white space, or a number of spaces. The default is 2. Giving it turns
   * `format` on.
   */
  indent?: string | number;
  /**
   * The encoding to declare and write. Characters that it lacks become references. Bytes default to
   * the encoding that the document declares, and strings to UTF-8. A string in another encoding
   * holds only ASCII, so that its declaration is true however it is saved.
   */
  encoding?: string;
  /**
   * Whether to begin with an XML declaration. The default is true for a document, and for an
   * element in an encoding that a reader could not detect.
   */
  declaration?: boolean;
  /**
   * Whether to write a document's type declaration. The default is true. Without it, entity
   * references give way to what they stand for.
   */
  doctype?: boolean;
  /** `"self-closing"`, the default, writes `<a/>`. `"expanded"` writes `<a></a>`. */
  emptyTags?: "self-closing" | "expanded";
  /**
   * Writes all that was not edited as it was read, byte for byte: quotes, spacing in tags,
   * references, line ends and the encoding. No option that says how to write can go with it.
   */
  preserve?: boolean;
}

/** How a node is written as a stream. */
export interface SerializeStreamOptions extends SerializeOptions {
  /** Whether to compress the stream with gzip. */
  gzip?: boolean;
}
