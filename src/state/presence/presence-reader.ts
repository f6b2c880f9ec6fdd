import { Interruption } from '../../router/source.ts'
import type { LogEntry } from '../core/log.ts'
import type { Address } from '../core/platform.ts'
import { ask, listen } from '../core/request.ts'
import { BEFORE_SNAPSHOT, type Read } from '../core/snapshot.ts'
import { type Position, Reader, type SocketObjectScope } from '../core/subscriptions/reader.ts'
import { type Change, eventOf } from './changes.ts'
import type { MemberList } from './members.ts'
import { askKey } from './part.ts'

const VERSION = 1

/** A stream's place while its socket object hibernates. */
interface MemberPosition extends Position {
  seat: { version: number; name: string; id: string }
}

/** What a new stream joins with. */
interface Arrival {
  json: string
  /** Milliseconds between a Worker's beats. */
  beatEvery: number
}

/** How many entries are kept that overtake a list on its way. */
const MAX_EARLY = 64
/** Past this many leaves that its client has not been sent, a stream forgets them and takes a list. */
const MAX_LEAVES = 10_000

/** The readers of a socket object are offered the same entries. */
const parsed = /* @__PURE__ */ new WeakMap<LogEntry, Change[]>()

function changesOf(entry: LogEntry): Change[] {
  const changes = parsed.get(entry) ?? JSON.parse(entry[1])
  parsed.set(entry, changes)
  return changes
}

const streamIn = (eventId = ''): string | undefined => /@([\w-]{36})$/.exec(eventId)?.[1]

const givenUp = (): Error => new Interruption('The presence has lost this member: reopen the stream')

/**
 * One stream of a member: it keeps the member there, and reads the key. It merges what its client has not been sent, so a slow
 * one costs a value for each member and no request. Where it has missed an entry, it takes all members anew.
 */
export class PresenceReader extends Reader {
  readonly stream: string
  declare position: MemberPosition | undefined
  readonly #env: unknown
  readonly #topic: Address
  readonly #id: string
  /** Missing for a stream that wakes. */
  readonly #arrival: Arrival | undefined
  /** The last entry that has been merged. */
  #cursor = Number.NaN
  /** What is to be sent: first the list, then the changes. */
  #list: MemberList | undefined
  readonly #changes = new Map<string, string | null>()
  #leaves = 0
  /** Set while a list is asked for. */
  #early: LogEntry[] | undefined
  #release: (() => unknown) | undefined

  constructor(env: unknown, topic: Address, id: string, stream: string, arrival?: Arrival) {
    super()
    this.#env = env
    this.#topic = topic
    this.#id = id
    this.stream = stream
    this.#arrival = arrival
  }

  static restored(env: unknown, position: Position): PresenceReader {
    const { version, id, name } = (position as MemberPosition).seat
    const reader = new PresenceReader(env, position.topic, id, name)
    if (version !== VERSION) reader.fail(new Interruption('The presence has changed: reopen the stream'))
    return reader
  }

  /** Every stream starts with all members, so a cursor says only which stream it resumes. */
  async open(
    lastEventId: string | undefined,
    _last: unknown,
    socketObject: SocketObjectScope | undefined,
  ): Promise<string> {
    const { json, beatEvery } = this.#arrival as Arrival
    const { stream } = this
    const id = this.#id
    const listening = await listen(this.#env, this.#topic, this, socketObject)
    const { close, token } = listening
    const joining = {
      seat: stream,
      id,
      json,
      resumes: !!lastEventId,
      replaces: streamIn(lastEventId),
      host: socketObject && token ? { ...socketObject.self, token } : undefined,
    }
    try {
      await this.#take(askKey(this.#env, this.#topic, 'join', joining))
      listening.beatEvery?.(beatEvery)
      if (token) {
        this.position = { topic: this.#topic, token, head: this.head, seat: { version: VERSION, name: stream, id } }
      }
      return this.#eventId(BEFORE_SNAPSHOT)
    } catch (error) {
      this.fail(error)
      throw error
    } finally {
      // The close of a stream's own socket is its leave.
      this.#release = token ? () => this.#leave(close) : close
      if (this.end) await this.#letGo()
    }
  }

  restore(position: Position, cursor: number, socketObject: SocketObjectScope): void {
    this.position = position as MemberPosition
    this.#cursor = cursor
    this.head = position.head
    const stopListening = socketObject.rejoin(this.#topic, this, position.token)
    this.#release = () => this.#leave(stopListening)
  }

  protected keep(entries: LogEntry[]): void {
    if (this.#early) this.#early.push(...entries.slice(0, MAX_EARLY - this.#early.length))
    else for (const entry of entries) if (entry[0] === this.#cursor + 1) this.#merge(entry)
  }

  async next(): Promise<Read | undefined> {
    while (!this.end) {
      const list = this.#list
      this.#list = undefined
      if (list) return [this.#eventId(list.head), list.event]
      if (!(this.#cursor >= this.head) || this.position?.unsure) {
        await this.#take(askKey(this.#env, this.#topic, 'roster', { seat: this.stream }))
      } else if (this.#changes.size) {
        const event = eventOf(this.#changes, false)
        this.#forgetChanges()
        return [this.#eventId(this.#cursor), event]
      } else await this.news()
    }
    if (this.end === 'closed') return undefined
    throw this.end.error
  }

  async close(): Promise<void> {
    this.markClosed()
    this.#forgetChanges()
    await this.#letGo()
  }

  /** It names the stream, so that any client gives that up by resuming. */
  #eventId(place: number | string): string {
    return `${place}@${this.stream}`
  }

  async #take(answer: Promise<MemberList | undefined>): Promise<void> {
    const early: LogEntry[] = []
    this.#early = early
    const list = await ask(answer)
    if (!list) throw givenUp()
    this.#early = undefined
    this.#list = list
    this.#cursor = list.head
    this.#forgetChanges()
    if (this.position) this.position.unsure = false
    this.offer(early, list.head)
  }

  #merge(entry: LogEntry): void {
    this.#cursor = entry[0]
    for (const [id, json] of changesOf(entry)) {
      this.#changes.set(id, json)
      if (json !== null) continue
      this.#leaves++
      // The key took this stream for lost.
      if (id === this.#id) this.fail(givenUp())
    }
    if (this.#leaves <= MAX_LEAVES) return
    this.#cursor = Number.NaN
    this.#forgetChanges()
  }

  #forgetChanges(): void {
    this.#changes.clear()
    this.#leaves = 0
  }

  #letGo(): unknown {
    const release = this.#release
    this.#release = undefined
    return release?.()
  }

  async #leave(stopListening: () => unknown): Promise<void> {
    // Where this fails, the key's next check finds the stream gone.
    const left = askKey(this.#env, this.#topic, 'leave', { seat: this.stream }).catch(() => {})
    await Promise.all([stopListening(), left])
  }
}
