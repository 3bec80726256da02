// Writes figures into docs/performance.md, and draws its chart from them.
import { XmlWriter } from "../xml/writer.ts";
import { repoPath } from "./_harness.ts";

const PAGE = repoPath("docs/performance.md");
const CHART = repoPath("docs/performance.svg");
const HEAD = "| job | figure | target | note |\n| - | -: | - | - |\n";

const LEFT = 430;
const WIDTH = 380;
const ROW = 20;
const TICKS = [0.25, 0.5, 1, 2, 4, 8, 16, 32, 64, 128];

/** The scale is logarithmic, so that twice as fast and half as fast look alike. */
function place(ratio) {
  const [least, most] = [TICKS[0], TICKS.at(-1)];
  const shown = Math.min(Math.max(ratio, least), most);
  return Math.round(LEFT + WIDTH * Math.log(shown / least) / Math.log(most / least));
}

/** A bar for each figure that should be at least something, with a mark at that target. */
function chartOf(page) {
  const rows = [...page.matchAll(/^\| (.+?) +\| +([\d.]+)× \| ≥ ([\d.]+)/gm)];
  const bottom = (rows.length + 1) * ROW;
  const svg = new XmlWriter({ indent: 1, declaration: false });
  svg.startElement("svg", {
    xmlns: "http://www.w3.org/2000/svg",
    viewBox: `0 0 ${LEFT + WIDTH + 50} ${bottom + 10}`,
    "font-family": "sans-serif",
    "font-size": 12,
  });
  svg.element("title", {}, "How many times as fast as each peer tagwire is, and the target");
  svg.element("rect", { width: "100%", height: "100%", fill: "#fff" });
  for (const tick of TICKS) {
    const x = place(tick);
    svg.element("path", { d: `M${x} ${ROW}V${bottom}`, stroke: tick === 1 ? "#555" : "#e4e4e4" });
    svg.element("text", { x, y: 14, "text-anchor": "middle" }, `${tick}×`);
  }
  rows.forEach(([, job, ratio, target], index) => {
    const y = (index + 1) * ROW + 4;
    const [from, to] = [place(1), place(ratio)].sort((a, b) => a - b);
    const fill = Number(ratio) < Number(target) ? "#d9822b" : "#3b7fc4";
    svg.element("text", { x: LEFT - 8, y: y + 10, "text-anchor": "end" }, job);
    svg.element("rect", { x: from, y, width: to - from, height: 12, fill });
    svg.element("path", { d: `M${place(target)} ${y - 2}v16`, stroke: "#000", "stroke-width": 2 });
    svg.element("text", { x: Math.max(to, place(target)) + 5, y: y + 10 }, `${ratio}×`);
  });
  svg.endElement();
  return `${svg}`;
}

/** Replaces the table that follows `<!-- bench/NAME.ts -->` with these rows. */
export function publish(name, rows) {
  const table = new RegExp(`(?<=<!-- bench/${name}\\.ts -->\\n)\\n?(\\|.*\\n)*`);
  const page = Deno.readTextFileSync(PAGE);
  if (!table.test(page)) throw new Error(`${PAGE} has no line "<!-- bench/${name}.ts -->"`);
  Deno.writeTextFileSync(PAGE, page.replace(table, () => `\n${HEAD}${rows}\n`));
  const format = (path) =>
    new Deno.Command(Deno.execPath(), { args: ["fmt", "--quiet", path] }).outputSync();
  format(PAGE);
  Deno.writeTextFileSync(CHART, chartOf(Deno.readTextFileSync(PAGE)));
  format(CHART);
}
