import type { Listener } from '../core/delivery/listener.ts'
import type { Kv } from '../core/store.ts'

/** A socket object, and the token under which it listens to the key. */
export interface StreamListener extends Listener {
  token: string
}

/** One stream of a member. */
export interface MemberStream {
  id: string
  /** The socket object that holds it. Any other has a socket of its own to the key, under its name. */
  host?: StreamListener | undefined
  /** The stream whose event id it resumed from. */
  replaces?: string | undefined
  /** When it began. */
  since: number
  /** Set while its socket object has not answered the last check. */
  doubted?: boolean
  /** Set once the stream has ended: the time until which its member stays, in case it reopens. */
  until?: number
}

const PREFIX = 'edgemux:seat:'

const byEnd = ([, a]: [string, MemberStream], [, b]: [string, MemberStream]): number => (a.until ?? 0) - (b.until ?? 0)

/** The stored streams of one key, by name. An id is a member while it has one. */
export class MemberStreams {
  readonly #kv: Kv
  readonly #open = new Map<string, MemberStream>()
  #ended = new Map<string, MemberStream>()
  /** No stream in `#ended` has a later `until`. */
  #latest = 0
  readonly #namesById = new Map<string, Set<string>>()

  constructor(kv: Kv) {
    this.#kv = kv
    const stored = [...kv.list<MemberStream>({ prefix: PREFIX })].sort(byEnd)
    for (const [key, stream] of stored) this.#index(key.slice(PREFIX.length), stream)
  }

  get open(): ReadonlyMap<string, MemberStream> {
    return this.#open
  }

  /** In the order of their `until`. */
  get ended(): ReadonlyMap<string, MemberStream> {
    return this.#ended
  }

  get ids(): string[] {
    return [...this.#namesById.keys()]
  }

  namesOf(id: string): string[] {
    return [...(this.#namesById.get(id) ?? [])]
  }

  put(name: string, stream: MemberStream): void {
    this.#kv.put(PREFIX + name, stream)
    this.#index(name, stream)
  }

  delete(name: string): void {
    const { id } = (this.#open.get(name) ?? this.#ended.get(name)) as MemberStream
    const names = this.#namesById.get(id) as Set<string>
    this.#kv.delete(PREFIX + name)
    this.#open.delete(name)
    this.#ended.delete(name)
    names.delete(name)
    if (!names.size) this.#namesById.delete(id)
  }

  #index(name: string, stream: MemberStream): void {
    if (stream.until === undefined) this.#open.set(name, stream)
    else {
      this.#open.delete(name)
      this.#ended.set(name, stream)
      // Only after a deploy has shortened the grace.
      if (stream.until < this.#latest) this.#ended = new Map([...this.#ended].sort(byEnd))
      else this.#latest = stream.until
    }
    this.#namesById.set(stream.id, (this.#namesById.get(stream.id) ?? new Set<string>()).add(name))
  }
}
