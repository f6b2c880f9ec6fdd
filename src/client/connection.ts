import { runCallback } from './callbacks.ts'
import type { Status } from './options.ts'

/** What one call or stream says of the connection. Most calls say nothing, which is `idle`. */
export type Standing = Exclude<Status, 'closed'>

/** A status, and those who follow it. */
export class Watched {
  value: Status = 'idle'
  readonly #listeners = new Set<(status: Status) => unknown>()

  listen(listener: (status: Status) => unknown): () => void {
    this.#listeners.add(listener)
    return () => this.#listeners.delete(listener)
  }

  set(status: Status): void {
    if (status === this.value) return
    this.value = status
    for (const listener of this.#listeners) void runCallback(() => listener(status))
  }
}

/** Sums the socket, and the calls and streams of every transport, up in one status. */
export function connectionOf(socket: Status, { connecting, open, reconnecting }: Record<Standing, number>): Status {
  if (socket === 'closed') return socket
  if (reconnecting) return 'reconnecting'
  // Streams that have fallen back to HTTP are live without the socket.
  if (open) return 'open'
  return socket === 'idle' && connecting ? 'connecting' : socket
}
