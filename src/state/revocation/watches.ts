import { RpcError } from '../../messages/error.ts'
import type { Dispatched } from '../../router/adapter.ts'
import type { Address, Sink } from '../core/platform.ts'
import { definitionId, isCurrent } from '../core/registry.ts'
import { listen } from '../core/request.ts'
import type { Position, SocketObjectScope } from '../core/subscriptions/reader.ts'
import { MEMORY, type RevocationExtent } from './part.ts'

/** Of the calls under way on one holder. */
const MAX_KEYS = 1000
/** A socket also keeps the keys of calls that have ended. One that is full starts afresh, if that sheds this many. */
const WORTH_SHEDDING = MAX_KEYS / 2

/** The names of the keys that each call is tied to. A stream that has hibernated has lost them. */
const keysOf = /* @__PURE__ */ new WeakMap<Dispatched, Set<string>>()

/** What is watched over: a socket, or a stream that has none. */
export interface Holder {
  env: unknown
  /** Only a socket in an object has one. */
  socketObject: SocketObjectScope | undefined
  /** When its caller began to be checked. Any revocation since then counts, and every one where this is unknown. */
  since: number | undefined
  /** Its calls and streams that are under way. */
  calls(): Dispatched[]
  /** Sends no more events from the moment it returns. */
  end(): void
}

const nameOf = (address: Address): string => `${definitionId(address)}/${address.key}`

/** One holder's watches, one for each key. It ends the holder when a key is revoked, or may have been unseen. */
export class Watches {
  #state: 'watching' | 'released' | 'revoked' = 'watching'
  readonly #holder: Holder
  /** Each resolves once its watch has begun. */
  readonly #begun = new Map<string, Promise<void> | undefined>()
  readonly #closers: (() => unknown)[] = []

  constructor(holder: Holder) {
    this.#holder = holder
  }

  get isRevoked(): boolean {
    return this.#state === 'revoked'
  }

  /** Resolves once the key is watched, or `isRevoked`. After a rejection it may be added again. */
  add(address: Address, call: Dispatched): Promise<void> | undefined {
    const name = nameOf(address)
    const isNew = !this.#begun.has(name)
    if (isNew && this.#begun.size >= MAX_KEYS) {
      const refusal = this.#makeRoom(call)
      if (refusal) return Promise.reject(refusal)
    }
    keysOf.set(call, (keysOf.get(call) ?? new Set<string>()).add(name))
    if (!isNew || this.isRevoked) return this.#begun.get(name)
    const begun = this.#begin(address)
    this.#begun.set(name, begun)
    begun.catch(() => this.#begun.delete(name))
    return begun
  }

  /** Keys that are in use would all come back on a new socket, so past the limit on those, only the call can give way. */
  #makeRoom(call: Dispatched): RpcError | undefined {
    const inUse = new Set([call, ...this.#holder.calls()].flatMap((each) => [...(keysOf.get(each) ?? [])])).size
    if (inUse >= MAX_KEYS) {
      // Not 429, after which a stream that is reopening would try for ever.
      return new RpcError(413, `The calls under way on a connection are tied to at most ${MAX_KEYS} revocation keys`)
    }
    if (this.#begun.size - inUse < WORTH_SHEDDING) return undefined
    console.warn(`edgemux: a socket has gathered more than ${MAX_KEYS} revocation keys, and is ended`)
    return void this.#revoke()
  }

  async #begin(topic: Address): Promise<void> {
    const { env, socketObject } = this.#holder
    // A delivery can overtake the answer that says where the log stood.
    let offered = 0
    let start = Number.POSITIVE_INFINITY
    const sink = this.#sink((head) => {
      offered = Math.max(offered, head)
      return offered > start
    })
    const { extent, close, token } = await listen(env, topic, sink, socketObject)
    start = extent.head
    this.#closers.push(close)
    if (offered > start || this.#mayPostdate(extent)) this.#revoke()
    if (this.#state !== 'watching') return this.release()
    if (token) socketObject?.keep({ topic, token, head: start })
  }

  /** Whether the key may have been revoked between the check of the caller and the start of the watch. */
  #mayPostdate({ revokedAt }: RevocationExtent): boolean {
    const { since } = this.#holder
    if (revokedAt !== undefined) return revokedAt >= (since ?? 0)
    return since !== undefined && Date.now() - since >= MEMORY
  }

  /** Goes on after hibernation, without waking any key's object. Answers whether `revoke` still reaches them all. */
  restore(saved: readonly Position[], socketObject: SocketObjectScope): boolean {
    for (const { topic, token, head: start } of saved) {
      const sink = this.#sink((head) => head > start)
      this.#begun.set(nameOf(topic), undefined)
      this.#closers.push(socketObject.rejoin(topic, sink, token))
    }
    return saved.every(({ topic }) => isCurrent(topic))
  }

  /** It acts within the delivery, since the answer to that is what `revoke` waits for. */
  #sink(isNews: (head: number) => boolean): Sink {
    return {
      offer: (_entries, head) => void (isNews(head) && this.#revoke()),
      // Closing a socket of our own also comes back as its loss.
      fail: () => void (this.#state === 'watching' && this.#revoke()),
    }
  }

  #revoke(): void {
    if (this.isRevoked) return
    this.#state = 'revoked'
    this.#holder.end()
    // Not before the end, since a closed socket tells the key's object that it has come.
    this.release()
  }

  /** A key that is added later is still checked, for a notification that outlives its socket. */
  release(): void {
    if (this.#state === 'watching') this.#state = 'released'
    this.#begun.clear()
    for (const close of this.#closers.splice(0)) void close()
  }
}
