// The rules of docs/architecture.md on what may import what.
import assert from "node:assert/strict";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const LAYERS = ["dom", "xml", "rpc", "cli"];

function* sourcesIn(folder) {
  for (const { name, isDirectory } of Deno.readDirSync(join(ROOT, folder))) {
    if (isDirectory) yield* sourcesIn(`${folder}/${name}`);
    else if (name.endsWith(".ts")) yield `${folder}/${name}`;
  }
}

function readModule(path) {
  const code = Deno.readTextFileSync(join(ROOT, path)).replace(/^\s*(\/\*\*?|\*|\/\/).*$/gm, "");
  const statement =
    /^(?:import|export)( type)? (?:\{[^}]*\}|[\w* ]+) from "([^"]+)";|\bimport\(\s*"([^"]+)"/gm;
  const imports = [...code.matchAll(statement)].map(([, typeOnly, fixed, lazy]) => {
    const specifier = fixed ?? lazy;
    const local = specifier.startsWith(".");
    const target = relative(ROOT, join(ROOT, dirname(path), specifier)).replaceAll("\\", "/");
    return { target: local ? target : specifier, local, typeOnly, lazy };
  });
  return { code, imports };
}

const modules = new Map(
  ["mod.ts", ...LAYERS.flatMap((layer) => [...sourcesIn(layer)])].map((p) => [p, readModule(p)]),
);

const loadedBy = (path) =>
  modules.get(path).imports.filter(({ local, typeOnly, lazy }) => local && !typeOnly && !lazy)
    .map(({ target }) => target).filter((target) => modules.has(target));

const needsRuntime = (path) =>
  /\bDeno\.|\beval\(|new Function\b/.test(modules.get(path).code) ||
  modules.get(path).imports.some(({ local, typeOnly }) => !local && !typeOnly);

Deno.test("imports run from cli to rpc to xml to dom", () => {
  const layerOf = (path) => LAYERS.indexOf(path.split("/")[0]);
  const upward = [...modules].filter(([path]) => path !== "mod.ts").flatMap(([path, { imports }]) =>
    imports.filter(({ target }) => layerOf(target) > layerOf(path))
      .map(({ target }) => `${path} -> ${target}`)
  );
  assert.deepEqual(upward, []);
  assert.ok(loadedBy("xml/parse.ts").includes("xml/_build.ts"));
});

Deno.test("no file loads itself through others", () => {
  const done = new Set();
  const visit = (path, trail) => {
    assert.ok(!trail.includes(path), [...trail, path].join(" -> "));
    if (done.has(path)) return;
    for (const target of loadedBy(path)) visit(target, [...trail, path]);
    done.add(path);
  };
  for (const path of modules.keys()) visit(path, []);
});

Deno.test("dom and xml use only web APIs, but for the file resolver", () => {
  const paths = [...modules.keys()].filter((path) => /^(dom|xml)\//.test(path));
  assert.deepEqual(paths.filter(needsRuntime), ["xml/file_resolver.ts"]);
});

Deno.test("all that mod.ts loads uses only web APIs", () => {
  const loaded = new Set(["mod.ts"]);
  for (const path of loaded) for (const target of loadedBy(path)) loaded.add(target);
  assert.deepEqual([...loaded].filter(needsRuntime), []);
});

Deno.test("the package depends on no other", () => {
  const foreign = [...modules.values()].flatMap(({ imports }) => imports)
    .filter(({ local, target }) => !local && !target.startsWith("node:"));
  assert.deepEqual(foreign, []);
});
