import type { Schedule } from '../../../router/timers.ts'
import type { TopicAddress } from '../../../state/core/definition.ts'
import type { Listener } from '../../../state/core/delivery/listener.ts'
import type { Entry } from '../../../state/core/log.ts'
import { ask, type Link, linkBySocket, replaced, request, type Sink } from '../../../state/core/request.ts'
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
  readonly schedule: Schedule
  readonly #byAddress = new Map<string, Feed>()
  readonly #byToken = new Map<string, Feed>()
  readonly #env: unknown

  constructor(env: unknown, schedule: Schedule) {
    this.schedule = schedule
    this.#env = env
  }

  async listen(address: TopicAddress, sink: Sink, self: Listener): Promise<Link> {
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
  rejoin(address: TopicAddress, sink: Sink, token: string): () => Promise<void> {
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

  deliver(token: string, entries: Entry[], head: number): boolean {
    const feed = this.#byToken.get(token)
    for (const sink of feed?.sinks ?? []) sink.offer(entries, head)
    return !!feed
  }

  seats(token: string): string[] {
    return [...(this.#byToken.get(token)?.sinks ?? [])].flatMap(({ seat }) => seat ?? [])
  }

  unseat(token: string, seat: string): void {
    for (const sink of this.#byToken.get(token)?.sinks ?? []) if (sink.seat === seat) sink.fail(replaced())
  }
}

/** What a socket object gives its calls as `host`. */
export interface Host {
  feeds: Feeds
  self: Listener
}

/** Listens to a key: by the feed of a socket object, or from a Worker by a socket. */
export function link(env: unknown, address: TopicAddress, sink: Sink, host: Host | undefined): Promise<Link> {
  return host ? host.feeds.listen(address, sink, host.self) : linkBySocket(env, address, sink)
}
