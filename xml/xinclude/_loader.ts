// Reads the resources of one run of XInclude, each once, and keeps their growth within the limit.

import { XmlError } from "../../dom/_error.ts";
import { allowedGrowth, limitsOf, type ParseOptions } from "../_options.ts";
import type { ResourceRequest } from "../_resolver.ts";
import { load, type Loaded, type Loading } from "../validation/_loading.ts";
import { exceeded } from "./_directive.ts";
import type { Site } from "./_fixup.ts";

export class Loader {
  readonly #resources = new Map<string, Loaded | XmlError>();
  readonly #urlsRead = new Set<string>();
  readonly #maxAmplification: number;
  #bytesRead: number;
  #bytesAdded = 0;

  constructor(options: ParseOptions, documentSize: number) {
    this.#maxAmplification = limitsOf(options).maxAmplification;
    this.#bytesRead = documentSize;
  }

  /** Gives the resource, or why it cannot be had. */
  *load(request: ResourceRequest): Loading<Loaded | XmlError> {
    const key = JSON.stringify([request.url, request.accept, request.acceptLanguage]);
    let resource = this.#resources.get(key);
    if (resource !== undefined) return resource;
    try {
      resource = yield* load(request);
      // Many names for one file must not buy more growth.
      const { url, content } = resource;
      if (this.#urlsRead.size < this.#urlsRead.add(url).size) this.#bytesRead += content.length;
    } catch (error) {
      if (!(error instanceof XmlError)) throw error;
      resource = error;
    }
    this.#resources.set(key, resource);
    return resource;
  }

  /** Counts bytes that an include adds. */
  grow(bytes: number, { tree, row }: Site): void {
    const limit = this.#maxAmplification;
    this.#bytesAdded += bytes;
    if (this.#bytesAdded <= allowedGrowth(this.#bytesRead, limit)) return;
    exceeded(tree, row, `Includes grow the input more than ${limit} times`, "maxAmplification");
  }
}
