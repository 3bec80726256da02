const NAMES = `a a b b i nobr font em p p div div span li ul dd dt h1 h2 pre form button table table
  tr td th tbody caption colgroup col select option optgroup hr input br img template svg math mi
  desc foreignObject annotation-xml title textarea style script noscript object ruby rt rb rtc body
  html head frameset frame meta o:p x-y`.split(/\s+/);
const ATTRIBUTES = [
  "",
  "",
  "",
  " id=a",
  ' class="b c"',
  " type=hidden",
  " color='&lt'",
  " viewbox",
  "/",
];
const OTHERS = ["x", "é ", " ", "\n", "\r\n", "&amp;", "&notit;", "&#32;", "<!--c-->", "< ", "</>"];

/** Random, misnested HTML. */
export function soup({ below, pick }, length) {
  const names = Array.from({ length: 3 + below(10) }, () => pick(NAMES));
  const pieces = [
    () => `<${pick(names)}${pick(ATTRIBUTES)}>`,
    () => `<${pick(names)}>`,
    () => `</${pick(names)}>`,
    () => pick(OTHERS),
  ];
  return pick(["", "<!DOCTYPE html>"]) + Array.from({ length }, () => pick(pieces)()).join("");
}
