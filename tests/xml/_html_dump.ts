/**
 * The children of a node in the format of the html5lib tests. It uses only the web's DOM and no
 * outer name, so that its text can run in a browser too.
 */
export function dump(root) {
  const prefixes = {
    "http://www.w3.org/2000/svg": "svg ",
    "http://www.w3.org/1998/Math/MathML": "math ",
    "http://www.w3.org/1999/xlink": "xlink ",
    "http://www.w3.org/XML/1998/namespace": "xml ",
    "http://www.w3.org/2000/xmlns/": "xmlns ",
  };
  const nameOf = (node) => (prefixes[node.namespaceURI] ?? "") + node.localName;
  const lines = [];
  const visit = (parent, indent) => {
    for (let node = parent.firstChild; node !== null; node = node.nextSibling) {
      if (node.nodeType === 3) lines.push(`${indent}"${node.data}"`);
      else if (node.nodeType === 8) lines.push(`${indent}<!-- ${node.data} -->`);
      else if (node.nodeType === 7) lines.push(`${indent}<?${node.target} ${node.data}>`);
      else if (node.nodeType === 10) {
        const { name, publicId, systemId } = node;
        const ids = publicId || systemId ? ` "${publicId}" "${systemId}"` : "";
        lines.push(`${indent}<!DOCTYPE ${name}${ids}>`);
      } else {
        lines.push(`${indent}<${nameOf(node)}>`);
        const attributes = [...node.attributes].sort((a, b) => nameOf(a) < nameOf(b) ? -1 : 1);
        for (const at of attributes) lines.push(`${indent}  ${nameOf(at)}="${at.value}"`);
        if (nameOf(node) === "template") {
          lines.push(`${indent}  content`);
          visit(node.content, `${indent}    `);
        }
        visit(node, `${indent}  `);
      }
    }
  };
  visit(root, "| ");
  return lines.join("\n");
}
