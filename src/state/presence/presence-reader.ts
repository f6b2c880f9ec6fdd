import { type Host, link } from '../../platforms/cloudflare/sockets/feeds.ts'
import { Interruption } from '../../router/source.ts'
import type { TopicAddress } from '../core/definition.ts'
import type { Entry } from '../core/log.ts'
import { ask } from '../core/request.ts'
import { BEFORE_SNAPSHOT, type Read } from '../core/snapshot.ts'
import { type Parking, Reader } from '../core/subscriptions/reader.ts'
import { type Change, eventOf } from './changes.ts'
import type { Roster } from './members.ts'
import { askKey } from './part.ts'
import { BEAT } from './stream-checks.ts'

const VERSION = 1

/** A stream's place while its socket object hibernates. */
interface SeatParking extends Parking {
  seat: { version: number; name: string; id: string }
}

/** What a new stream joins with. */
interface Arrival {
  json: string
  /** Milliseconds between a Worker's beats. */
  beatEvery: number
}

/** How many entries are kept that overtake a roster on its way. */
const MAX_EARLY = 64
/** Past this many leaves that its client has not been sent, a stream forgets them and takes a roster. */
const MAX_LEAVES = 10_000

/** The readers of a socket object are offered the same entries. */
const parsed = /* @__PURE__ */ new WeakMap<Entry, Change[]>()

function changesOf(entry: Entry): Change[] {
  const changes = parsed.get(entry) ?? JSON.parse(entry[1])
  parsed.set(entry, changes)
  return changes
}

const seatIn = (eventId = ''): string | undefined => /@([\w-]{36})$/.exec(eventId)?.[1]

const givenUp = (): Error => new Interruption('The presence has lost this member: reopen the stream')

/**
 * One stream of a member: it holds the seat, and reads the key. It merges what its client has not been sent, so a slow
 * one costs a value for each member and no request. Where it has missed an entry, it takes all members anew.
 */
export class SeatReader extends Reader {
  readonly seat: string
  declare parking: SeatParking | undefined
  readonly #env: unknown
  readonly #topic: TopicAddress
  readonly #id: string
  /** Missing for a stream that wakes. */
  readonly #arrival: Arrival | undefined
  /** The last entry that has been merged. */
  #cursor = Number.NaN
  /** What is to be sent: first the roster, then the changes. */
  #roster: Roster | undefined
  readonly #changes = new Map<string, string | null>()
  #leaves = 0
  /** Set while a roster is asked for. */
  #early: Entry[] | undefined
  #release: (() => unknown) | undefined

  constructor(env: unknown, topic: TopicAddress, id: string, seat: string, arrival?: Arrival) {
    super()
    this.#env = env
    this.#topic = topic
    this.#id = id
    this.seat = seat
    this.#arrival = arrival
  }

  static waking(env: unknown, parking: Parking): SeatReader {
    const { version, id, name } = (parking as SeatParking).seat
    const reader = new SeatReader(env, parking.topic, id, name)
    if (version !== VERSION) reader.fail(new Interruption('The presence has changed: reopen the stream'))
    return reader
  }

  /** Every stream starts with all members, so a cursor says only which stream it resumes. */
  async open(lastEventId: string | undefined, _last: unknown, host: Host | undefined): Promise<string> {
    const { json, beatEvery } = this.#arrival as Arrival
    const { seat } = this
    const id = this.#id
    const { close, socket, token } = await link(this.#env, this.#topic, this, host)
    const joining = {
      seat,
      id,
      json,
      resumes: !!lastEventId,
      replaces: seatIn(lastEventId),
      host: host && token ? { ...host.self, token } : undefined,
    }
    let beats: ReturnType<typeof setInterval> | undefined
    try {
      await this.#take(askKey(this.#env, this.#topic, 'join', joining))
      if (socket) beats = setInterval(() => socket.readyState === WebSocket.OPEN && socket.send(BEAT), beatEvery)
      if (token) {
        this.parking = { topic: this.#topic, token, head: this.head, seat: { version: VERSION, name: seat, id } }
      }
      return this.#eventId(BEFORE_SNAPSHOT)
    } catch (error) {
      this.fail(error)
      throw error
    } finally {
      this.#release = () => {
        clearInterval(beats)
        // The close of a Worker's socket is its leave.
        return socket ? close() : this.#leave(close)
      }
      if (this.end) await this.#letGo()
    }
  }

  restore(parking: Parking, cursor: number, feeds: Host['feeds']): void {
    this.parking = parking as SeatParking
    this.#cursor = cursor
    this.head = parking.head
    const unlink = feeds.rejoin(this.#topic, this, parking.token)
    this.#release = () => this.#leave(unlink)
  }

  protected keep(entries: Entry[]): void {
    if (this.#early) this.#early.push(...entries.slice(0, MAX_EARLY - this.#early.length))
    else for (const entry of entries) if (entry[0] === this.#cursor + 1) this.#merge(entry)
  }

  async next(): Promise<Read | undefined> {
    while (!this.end) {
      const roster = this.#roster
      this.#roster = undefined
      if (roster) return [this.#eventId(roster.head), roster.event]
      if (!(this.#cursor >= this.head) || this.parking?.unsure) {
        await this.#take(askKey(this.#env, this.#topic, 'roster', { seat: this.seat }))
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

  /** It names the seat, so that any client gives that up by resuming. */
  #eventId(place: number | string): string {
    return `${place}@${this.seat}`
  }

  async #take(answer: Promise<Roster | undefined>): Promise<void> {
    const early: Entry[] = []
    this.#early = early
    const roster = await ask(answer)
    if (!roster) throw givenUp()
    this.#early = undefined
    this.#roster = roster
    this.#cursor = roster.head
    this.#forgetChanges()
    if (this.parking) this.parking.unsure = false
    this.offer(early, roster.head)
  }

  #merge(entry: Entry): void {
    this.#cursor = entry[0]
    for (const [id, json] of changesOf(entry)) {
      this.#changes.set(id, json)
      if (json !== null) continue
      this.#leaves++
      // The key took this stream's host for crashed.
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

  async #leave(unlink: () => unknown): Promise<void> {
    // Where this fails, the key's next check finds the seat gone.
    const left = askKey(this.#env, this.#topic, 'leave', { seat: this.seat }).catch(() => {})
    await Promise.all([unlink(), left])
  }
}
