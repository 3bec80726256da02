// Finds what tests and benchmarks need from outside the repository, or says what is missing.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";

/** Imports one of the npm packages in this folder's package.json. */
export async function npmPeer(name) {
  const require = createRequire(import.meta.url);
  let path;
  try {
    path = require.resolve(name);
  } catch (cause) {
    throw new Error(`The npm package "${name}" is missing: run "npm install" in tests/peers`, {
      cause,
    });
  }
  return path.endsWith(".mjs") ? await import(pathToFileURL(path).href) : require(path);
}

/** The paths of the files that a Debian package installed. */
export function debianFiles(name) {
  const { success, stdout } = new Deno.Command("dpkg", { args: ["-L", name] }).outputSync();
  if (!success) throw new Error(`The Debian package "${name}" is missing: install it with apt-get`);
  return new TextDecoder().decode(stdout).trim().split("\n");
}

/** The path of the one file of a Debian package that ends in `suffix`. */
export function debianFile(name, suffix) {
  const path = debianFiles(name).find((path) => path.endsWith(suffix));
  if (!path) throw new Error(`The Debian package "${name}" has no file that ends in "${suffix}"`);
  return path;
}

/** The paths of the four benchmark files. */
export function benchmarkFiles() {
  return [
    debianFile("libgirepository1.0-dev", "/Gio-2.0.gir"),
    debianFile("khronos-api", "/gl.xml"),
    debianFile("shared-mime-info", "/freedesktop.org.xml"),
    debianFile("unicode-cldr-core", "/main/ru.xml"),
  ];
}

/** The path of a file or folder of the public test data, which is kept beside the repository. */
export function sharedPath(relative) {
  const root = Deno.env.get("TAGWIRE_SHARED") ??
    fileURLToPath(new URL("../../../shared", import.meta.url));
  const path = `${root}/${relative}`;
  if (!existsSync(path)) {
    throw new Error(
      `"${path}" is missing: set TAGWIRE_SHARED to the folder that holds "${relative}"`,
    );
  }
  return path;
}
