import { fileResolver } from "../../xml/file_resolver.ts";
import { sharedPath } from "../peers/load.ts";

/** The scored cases of the W3C XML suite in one profile, each with its bytes and options. */
export function xmlconfCases(profile) {
  const folder = sharedPath("suites/xmlconf");
  const resolver = fileResolver([folder]);
  return Deno.readTextFileSync(`${folder}/cases.jsonl`).trim().split("\n")
    .map((line) => JSON.parse(line))
    .filter((test) => test.profile === profile && test.type !== "error")
    .map((test) => ({
      ...test,
      bytes: Deno.readFileSync(`${folder}/${test.file}`),
      expected: test.output && Deno.readTextFileSync(`${folder}/${test.output}`),
      options: {
        url: `${folder}/${test.file}`,
        resolver,
        namespaces: test.namespace ? "strict" : "off",
      },
    }));
}
