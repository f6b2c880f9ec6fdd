import { runCallback } from './callbacks.ts'
import type { Status } from './options.ts'

/** A status, and those who follow it. */
export class Watched {
  value: Status = 'idle'
  readonly #listeners = new Set<(status: Status) => unknown>()

  listen(listener: (status: Status) => unknown): () => void {
    this.#listeners.add(listener)
    return () => this.#listeners.delete(listener)
  }

  announce(status: Status): void {
    for (const listener of this.#listeners) void runCallback(() => listener(status))
  }
}

/** What one call or stream says of the connection. Most calls say nothing, which is `idle`. */
export type Standing = Exclude<Status, 'closed'>

/** Sums the socket, and the calls and streams of every transport, up in one status. */
export class Connection extends Watched {
  readonly #socket: Watched
  readonly #counts: Record<Standing, number> = { idle: 0, connecting: 0, open: 0, reconnecting: 0 }

  constructor(socket: Watched) {
    super()
    this.#socket = socket
  }

  change(from: Standing, to: Standing): void {
    this.#counts[from]--
    this.#counts[to]++
    // Later, so that no listener runs in the middle of a call's own change.
    queueMicrotask(() => this.update())
  }

  update(): void {
    const status = this.#sum()
    if (status === this.value) return
    this.value = status
    this.announce(status)
  }

  #sum(): Status {
    const { connecting, open, reconnecting } = this.#counts
    const socket = this.#socket.value
    if (socket === 'closed') return socket
    if (reconnecting) return 'reconnecting'
    // Streams that have fallen back to HTTP are live without the socket.
    if (open) return 'open'
    return socket === 'idle' && connecting ? 'connecting' : socket
  }
}
