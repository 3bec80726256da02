// Starts Debian's PostgreSQL on loopback, in a folder of its own.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { npmPeer } from "../peers/load.ts";
import {
  eventually,
  freePort,
  runProcess,
  startProcess,
  tempFolder,
} from "../runtimes/_process.ts";

const HOME = "/usr/lib/postgresql";
/** PostgreSQL refuses to run as root. */
const NOBODY = 65534;

export async function startPostgres() {
  const versions = existsSync(HOME) ? [...Deno.readDirSync(HOME)].map(({ name }) => name) : [];
  const bin = versions.map((name) => `${HOME}/${name}/bin`).find((at) =>
    existsSync(`${at}/initdb`)
  );
  if (!bin) throw new Error('The Debian package "postgresql" is missing: install it with apt-get');
  const { Client } = await npmPeer("pg");
  await using stack = new AsyncDisposableStack();
  const { path } = stack.use(tempFolder());
  const options = { cwd: path, ...Deno.uid() === 0 && { uid: NOBODY, gid: NOBODY } };
  if (options.uid) Deno.chownSync(path, NOBODY, NOBODY);
  const flags = ["-D", "data", "-U", "admin", "-A", "trust", "-E", "UTF8", "--no-locale", "-N"];
  const { code, stderr } = await runProcess([`${bin}/initdb`, ...flags], options);
  assert.equal(code, 0, stderr);
  const port = `${freePort()}`;
  const command = [`${bin}/postgres`, "-D", "data", "-h", "127.0.0.1", "-p", port, "-k", "", "-F"];
  const server = stack.use(startProcess(command, options));
  stack.defer(() => server.kill("SIGINT"));
  const urlFor = (role) => `postgres://${role}@127.0.0.1:${port}/postgres`;
  const admin = await eventually(async () => {
    const client = new Client(urlFor("admin"));
    await client.connect();
    return client;
  }, server.output);
  stack.defer(() => admin.end());
  let roles = 0;
  const kept = stack.move();
  return {
    Client,
    admin,
    urlFor,
    /** Makes a plain role with an empty schema, and gives its name. */
    async newRole() {
      const role = `role${++roles}`;
      await admin.query(`CREATE ROLE ${role} LOGIN; CREATE SCHEMA AUTHORIZATION ${role}`);
      return role;
    },
    [Symbol.asyncDispose]: () => kept.disposeAsync(),
  };
}
