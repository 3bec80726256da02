import { lstat, rm } from "node:fs/promises";
import { connect } from "node:net";

/** Removes the file of a Unix socket, unless someone listens there or it is not a socket. */
export async function removeDeadSocket(path: string): Promise<void> {
  if (!(await lstat(path).catch(() => null))?.isSocket()) return;
  const dead = await new Promise<boolean>((resolve) => {
    const socket = connect(path, () => {
      socket.destroy();
      resolve(false);
    });
    socket.on(
      "error",
      (error: Error & { code?: string }) => resolve(error.code === "ECONNREFUSED"),
    );
  });
  if (dead) await rm(path, { force: true });
}
