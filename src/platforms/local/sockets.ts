import type { LogEntry } from '../../state/core/log.ts'
import type { Sink, SubscriberSocket, SubscriberSockets } from '../../state/core/platform.ts'
import { interruptionFor } from '../../state/core/subscriptions/interruptions.ts'

/** The subscribers of one key. They are in the same process, so a socket is a sink that the key holds. */
export class LocalSockets implements SubscriberSockets {
  /** By the name of their stream, where they have one. */
  readonly #sinks = new Map<string | Sink, Sink>()
  readonly #whenStored: (send: () => void) => void

  constructor(whenStored: (send: () => void) => void) {
    this.#whenStored = whenStored
  }

  get size(): number {
    return this.#sinks.size
  }

  add(sink: Sink): void {
    this.#sinks.set(sink.stream ?? sink, sink)
  }

  /** Answers whether it was there. */
  remove(sink: Sink): boolean {
    return this.#sinks.delete(sink.stream ?? sink)
  }

  list(stream?: string): SubscriberSocket[] {
    const sinks = stream === undefined ? [...this.#sinks.values()] : [this.#sinks.get(stream)]
    return sinks.flatMap((sink) => (sink ? this.#socketOf(sink) : []))
  }

  send(entries: LogEntry[], end: number): void {
    if (!this.size) return
    // Each is offered the same entries, so an event is written once for all of them.
    this.#whenStored(() => {
      for (const sink of [...this.#sinks.values()]) sink.offer(entries, end)
    })
  }

  /** A subscriber dies only with its key's process. */
  expectBeats(): void {}

  loseAll(): void {
    for (const socket of this.list()) socket.close('lost')
  }

  #socketOf(sink: Sink): SubscriberSocket {
    const sinks = this.#sinks
    return {
      get isOpen() {
        return sinks.has(sink.stream ?? sink)
      },
      heardAt: Date.now(),
      close: (why) => this.remove(sink) && sink.fail(interruptionFor(why)),
    }
  }
}
