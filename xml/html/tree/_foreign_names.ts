// HTML §13.2.6.1 and §13.2.6.5: the case and namespaces that names have in SVG and MathML.

import { XLINK_NAMESPACE } from "../../../dom/_html.ts";
import { type Name, type NameTable, XML_NAMESPACE, XMLNS_NAMESPACE } from "../../../dom/_names.ts";

const SVG_ELEMENTS = `altGlyph altGlyphDef altGlyphItem animateColor animateMotion animateTransform
  clipPath feBlend feColorMatrix feComponentTransfer feComposite feConvolveMatrix feDiffuseLighting
  feDisplacementMap feDistantLight feDropShadow feFlood feFuncA feFuncB feFuncG feFuncR
  feGaussianBlur feImage feMerge feMergeNode feMorphology feOffset fePointLight feSpecularLighting
  feSpotLight feTile feTurbulence foreignObject glyphRef linearGradient radialGradient textPath`;

const SVG_ATTRIBUTES = `attributeName attributeType baseFrequency baseProfile calcMode clipPathUnits
  diffuseConstant edgeMode filterUnits glyphRef gradientTransform gradientUnits kernelMatrix
  kernelUnitLength keyPoints keySplines keyTimes lengthAdjust limitingConeAngle markerHeight
  markerUnits markerWidth maskContentUnits maskUnits numOctaves pathLength patternContentUnits
  patternTransform patternUnits pointsAtX pointsAtY pointsAtZ preserveAlpha preserveAspectRatio
  primitiveUnits refX refY repeatCount repeatDur requiredExtensions requiredFeatures
  specularConstant specularExponent spreadMethod startOffset stdDeviation stitchTiles surfaceScale
  systemLanguage tableValues targetX targetY textLength viewBox viewTarget xChannelSelector
  yChannelSelector zoomAndPan`;

function caseRestorer(list: string): (name: string) => string {
  let table: Map<string, string> | undefined;
  return (name) => {
    table ??= new Map(list.split(/\s+/).map((proper) => [proper.toLowerCase(), proper]));
    return table.get(name) ?? name;
  };
}

export const svgElementName: (name: string) => string = /* @__PURE__ */ caseRestorer(SVG_ELEMENTS);
const svgAttributeName = /* @__PURE__ */ caseRestorer(SVG_ATTRIBUTES);

/** The name that an attribute has on an element of SVG, or else of MathML. */
export function foreignAttributeName(names: NameTable, name: string, inSvg: boolean): Name {
  if (/^xlink:(actuate|arcrole|href|role|show|title|type)$/.test(name)) {
    return names.intern(XLINK_NAMESPACE, name);
  }
  if (name === "xml:lang" || name === "xml:space") return names.intern(XML_NAMESPACE, name);
  if (name === "xmlns" || name === "xmlns:xlink") return names.intern(XMLNS_NAMESPACE, name);
  if (inSvg) return names.intern(null, svgAttributeName(name));
  return names.intern(null, name === "definitionurl" ? "definitionURL" : name);
}
