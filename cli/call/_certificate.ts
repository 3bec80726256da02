import type { TlsOptions } from "../../rpc/transport/_socket.ts";
import { causeOf } from "../_io.ts";
import type { CommandLine } from "./_flags.ts";

type Name = "cert" | "key" | "ca";

/** The options that --cert, --key and --ca give. An encrypted key takes TAGWIRE_PASSPHRASE. */
export async function certificateOf(
  line: Pick<CommandLine<Name>, "has" | "text" | "all">,
): Promise<Pick<TlsOptions, Name | "passphrase">> {
  const read = async (name: Name): Promise<string | undefined> => {
    const file = line.text(name);
    return file === undefined ? file : await Deno.readTextFile(file).catch((error: unknown) => {
      throw new TypeError(`Cannot read "${file}" for flag "--${name}": ${causeOf(error)}`);
    });
  };
  const [cert, key] = [await read("cert"), await read("key")];
  const isLocked = /^(-----BEGIN |Proc-Type: 4,)ENCRYPTED/m.test(key ?? "");
  const passphrase = isLocked ? Deno.env.get("TAGWIRE_PASSPHRASE") : undefined;
  if (isLocked && passphrase === undefined) {
    throw new TypeError("The key is encrypted: set TAGWIRE_PASSPHRASE");
  }
  return { cert, key, passphrase, ca: line.has("ca") ? line.all("ca") : undefined };
}
