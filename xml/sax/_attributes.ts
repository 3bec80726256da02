import { DEFAULTED } from "../../dom/_rows.ts";
import { detached } from "../tokenizer/_detached.ts";
import type { Tokenizer } from "../tokenizer/_tokenizer.ts";
import type { SaxAttribute } from "./_handler.ts";

/** The attributes of the current start tag, as records that keep nothing else alive. */
export function attributesOf({ tag, input: { source } }: Tokenizer): SaxAttribute[] {
  const attributes = new Array<SaxAttribute>(tag.count);
  for (let i = 0; i < tag.count; i++) {
    const attribute = tag.attributes[i];
    const { name } = attribute;
    attributes[i] = {
      name: name.qualified,
      localName: name.local,
      prefix: name.prefix,
      namespaceURI: name.namespace,
      value: detached(attribute.value(source)),
      specified: (attribute.flags & DEFAULTED) === 0,
    };
  }
  return attributes;
}
