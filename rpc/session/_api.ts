/** One side of a session. */
export interface Session {
  /** Calls a method of the other side. */
  call(method: string, ...params: unknown[]): Promise<unknown>;
}
