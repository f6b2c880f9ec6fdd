import { DurableObject } from 'cloudflare:workers'
import type { Listener } from '../../state/core/delivery/listener.ts'
import { Hub } from '../../state/core/key-object.ts'
import type { Entry, Extent, Retention } from '../../state/core/log.ts'
import { answerClose } from '../../transports/ws/worker-socket.ts'
import { acceptWorker } from './worker-sockets.ts'

/**
 * How each object that is more than a topic makes its hub, to which it adds its own parts. It is no method, since those
 * can be called from outside the object.
 */
export const hubMakers = /* @__PURE__ */ new WeakMap<TopicObject, () => Hub>()

/** What keeps the members of a key that belongs to a presence. */
export interface PresencePart {
  serve(request: unknown): unknown
  /** The socket of a Worker's seat has closed. */
  unlinked(seat: string): void
}

/** Set by `definePresence`, so that an app without one carries none of it. */
export const parts: { presence?: (hub: Hub, state: DurableObjectState) => PresencePart } = {}

/**
 * The Durable Object behind topics, one for each key. Export it from the Worker, and bind it as a SQLite class.
 *
 * @example
 * export { TopicObject } from 'edgemux/cloudflare'
 */
export class TopicObject extends DurableObject<unknown> {
  #hub: Hub | undefined
  #presence: PresencePart | undefined

  /** Gives the hub to a request, whose depth it notes. */
  #enter(depth: number | undefined): Hub {
    // Not in the constructor, whose errors look to callers like a passing reset, so that subscribers would never fail.
    if (!this.#hub) {
      const hub = hubMakers.get(this)?.() ?? new Hub(this.ctx, this.env, 'TopicObject')
      this.#presence = parts.presence?.(hub, this.ctx)
      this.#hub = hub
    }
    this.#hub.depth.enter(depth)
    return this.#hub
  }

  /** @internal Answers with the last id. */
  publish(bodies: string | string[], retain: Retention, depth?: number): number {
    const hub = this.#enter(depth)
    const { log } = hub
    if (typeof bodies === 'string') log.append(bodies, retain)
    else {
      hub.transaction(() => {
        for (const body of bodies) log.append(body, retain)
      })
    }
    hub.announce()
    return log.head
  }

  /** @internal */
  closeLog(retain: Retention, depth?: number): void {
    const hub = this.#enter(depth)
    hub.log.close(retain)
    hub.announce()
  }

  /** @internal */
  eraseLog(retain: Retention, depth?: number): void {
    const hub = this.#enter(depth)
    if (hub.log.isStored) hub.log.erase(retain)
    hub.announce()
  }

  /** @internal */
  extent(depth?: number): Extent {
    return this.#enter(depth).extent()
  }

  /** @internal */
  read(cursor: number, depth?: number): Extent & { entries: Entry[] } {
    const hub = this.#enter(depth)
    return { ...hub.extent(), entries: hub.log.after(cursor) }
  }

  /** @internal A socket object listens by request, so that both objects can hibernate. */
  listen(token: string, listener: Listener, depth?: number): Extent {
    const hub = this.#enter(depth)
    hub.fanOut.add(token, listener)
    return hub.extent()
  }

  /** @internal */
  async unlisten(token: string, depth?: number): Promise<void> {
    const { fanOut, alarm } = this.#enter(depth)
    const { storage } = this.ctx
    fanOut.remove(token)
    // A log, a listener and whatever else an object keeps each have a record.
    if ([...storage.kv.list({ limit: 1 })].length || alarm.isNeeded) return
    alarm.forget()
    // Even an emptied database is billed, and anyone who may subscribe to a new key makes one.
    await storage.deleteAll()
  }

  /** @internal */
  presence(request: unknown, depth?: number): unknown {
    this.#enter(depth)
    if (this.#presence) return this.#presence.serve(request)
    throw new TypeError('Call definePresence at the top level of a module, in the Worker that exports TopicObject')
  }

  /** @internal */
  override fetch(request: Request): Response {
    const depth = Number(request.headers.get('depth') ?? 1)
    return acceptWorker(this.ctx, request, this.#enter(depth).extent())
  }

  /** @internal */
  override webSocketClose(socket: WebSocket, code: number): void {
    const seat = this.ctx.getTags(socket)[1]
    answerClose(socket, code)
    if (!seat) return
    this.#enter(0)
    this.#presence?.unlinked(seat)
  }

  /** @internal */
  override async alarm(): Promise<void> {
    this.#enter(0).alarm.ring()
  }
}
