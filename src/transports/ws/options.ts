import type { App } from '../../router/procedure.ts'

/** What `onOpen` and `onClose` get. */
export interface ConnectionContext<A extends App = App> {
  /** Unique, and the same in both hooks. */
  id: string
  ctx: NonNullable<A['Context']>
  env: A['Bindings']
  /** Reads a header of the upgrade. */
  header(name: string): string | undefined
  /** Closes the socket. Codes 4400 to 4599 reach our client as an `RpcError` with the code less 4000. */
  close(code?: number, reason?: string): void
}

export interface ConnectionHooks<A extends App = App> {
  /** Runs before any call. If it throws, the socket is closed: with 4000 plus an `RpcError`'s code, else with 1011. */
  onOpen?: (connection: ConnectionContext<A>) => unknown
  /** Runs once for each connection that was opened, after its calls have been cancelled. */
  onClose?: (connection: ConnectionContext<A> & { code: number; reason: string }) => unknown
}

/** When a socket's client is asked to move to a new one: at whichever comes first. */
export interface RetireAfter {
  /** How many calls, streams and notifications one socket takes. */
  calls?: number
  /** Its age in milliseconds. */
  ms?: number
}

/** Who is on a connection. It is plain data, so that it can outlive the memory of a hibernating object. */
export interface Identity {
  id: string
  /** Those of the upgrade. */
  headers: Record<string, string>
  ctx: object | undefined
  /** When the upgrade arrived, ahead of `context`. A socket that edgemux 0.1.0 stored has none. */
  since?: number
}

/** The part of a WebSocket, or of a crossws peer, that a connection uses. */
export interface Socket {
  send(frame: string | Uint8Array): unknown
  close(code?: number, reason?: string): unknown
}
