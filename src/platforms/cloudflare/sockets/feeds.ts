import type { Listener } from '../../../state/core/delivery/listener.ts'
import type { LogEntry } from '../../../state/core/log.ts'
import type { Address, Listening, Sink } from '../../../state/core/platform.ts'
import { ask, request } from '../../../state/core/request.ts'
import { interruptionFor } from '../../../state/core/subscriptions/interruptions.ts'
import { Pace } from '../../../state/core/subscriptions/pace.ts'

/** The subscribers of one topic key in one socket object. */
interface Feed {
  /** Random, so that a late `unlisten` or a late delivery cannot touch a feed made since. */
  token: string
  sinks: Set<Sink>
}

/** Shares each topic key's deliveries among the subscribers in a socket object. */
export class Feeds {
  readonly pace = new Pace()
  readonly #byAddress = new Map<string, Feed>()
  readonly #byToken = new Map<string, Feed>()
  readonly #env: unknown

  constructor(env: unknown) {
    this.#env = env
  }

  async listen(address: Address, sink: Sink, self: Listener): Promise<Listening> {
    const token = this.#byAddress.get(JSON.stringify(address))?.token ?? crypto.randomUUID()
    const close = this.rejoin(address, sink, token)
    try {
      const extent = await ask(request(this.#env, address, (stub, depth) => stub.listen(token, self, depth)))
      return { token, close, extent }
    } catch (error) {
      void close()
      throw error
    }
  }

  /** Takes up a feed that the topic already delivers to, as after hibernation. Returns how to leave it. */
  rejoin(address: Address, sink: Sink, token: string): () => Promise<void> {
    const name = JSON.stringify(address)
    const feed = this.#byToken.get(token) ?? { token, sinks: new Set() }
    this.#byAddress.set(name, feed)
    this.#byToken.set(token, feed)
    feed.sinks.add(sink)

    return async () => {
      feed.sinks.delete(sink)
      // A waking object restores its sockets one by one, so others may be about to rejoin.
      await 0
      if (feed.sinks.size || !this.#byToken.delete(token)) return
      this.#byAddress.delete(name)
      try {
        await request(this.#env, address, (stub, depth) => stub.unlisten(token, depth))
      } catch {
        // The topic learns of it at its next delivery.
      }
    }
  }

  deliver(token: string, entries: LogEntry[], head: number): boolean {
    const feed = this.#byToken.get(token)
    for (const sink of feed?.sinks ?? []) sink.offer(entries, head)
    return !!feed
  }

  streams(token: string): string[] {
    return [...(this.#byToken.get(token)?.sinks ?? [])].flatMap(({ stream }) => stream ?? [])
  }

  endReplaced(token: string, stream: string): void {
    for (const sink of this.#byToken.get(token)?.sinks ?? [])
      if (sink.stream === stream) sink.fail(interruptionFor('replaced'))
  }
}
