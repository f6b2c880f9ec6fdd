import type { Duty } from '../core/alarm.ts'
import type { Hub } from '../core/key-object.ts'
import { type SeatHost, Seats } from './member-streams.ts'
import type { MemberWriter } from './member-writer.ts'
import { Members, type MembersOwner, type Roster } from './members.ts'
import { BEAT, Hosts } from './stream-checks.ts'

/** In milliseconds, as `definePresence` has them. */
export interface Timing {
  interval: number
  grace: number
  checkEvery: number
}

export interface Definition {
  timing: Timing
  writer: MemberWriter
}

export interface Joining {
  seat: string
  id: string
  json: string
  /** Whether the stream takes the place of one that was dropped. */
  resumes: boolean
  /** The seat of that one, where its event id tells. */
  replaces?: string | undefined
  host: SeatHost | undefined
}

const KEY = 'edgemux:presence'
/** Also that of the key's seats, checkpoint and log entries. */
const VERSION = 1

/**
 * Stored while the key has members. It holds a copy of the timing, so that the alarm can still remove them after a deploy
 * has dropped their `definePresence`.
 */
interface Header extends Timing {
  version: number
  checkAt: number
}

export const isAttended = (kv: SyncKvStorage): boolean => kv.get(KEY) !== undefined

/** Keys check at the same moments, so that a socket object with many of them wakes once for all. */
const nextCheck = ({ checkEvery }: Timing): number => (Math.floor(Date.now() / checkEvery) + 1) * checkEvery

/** Who is at one key, in its object. It keeps the members in step with the seats. */
export class Attendance implements Duty, MembersOwner {
  readonly #hub: Hub
  readonly #state: DurableObjectState
  readonly #members: Members
  readonly #seats: Seats
  readonly #hosts: Hosts
  #header: Header | undefined
  #isConformed = false

  constructor(hub: Hub, state: DurableObjectState) {
    const header = state.storage.kv.get<Header>(KEY)
    if (header && header.version !== VERSION) {
      throw new Error(`This presence key has format ${header.version}, which needs a later version of edgemux`)
    }
    this.#hub = hub
    this.#state = state
    this.#header = header
    this.#members = new Members(hub, state, this)
    this.#seats = new Seats(state.storage.kv)
    this.#hosts = new Hosts(state, hub.depth, this.#seats, (name) => this.leave(name))
    hub.alarm.add(this)
    state.setWebSocketAutoResponse(new WebSocketRequestResponsePair(BEAT, BEAT))

    // A seat is stored at once, and its member a moment later. The last instance may have died between the two.
    const { values } = this.#members
    for (const id of this.#seats.ids) if (!values.has(id)) this.#remove(id)
    if (header && !values.size) this.emptied()
    for (const id of [...values.keys()]) if (!this.#seats.namesOf(id).length) this.#remove(id)
    for (const name of [...this.#seats.open.keys()]) this.#hosts.checkLink(name)
  }

  get interval(): number {
    return this.#header?.interval ?? 0
  }

  /** Takes up the presence as today's code defines it. It comes before each request that reads or writes a member. */
  prepare({ timing, writer }: Definition): void {
    if (this.#isConformed) return
    this.#isConformed = true
    if (this.#header) this.#keep(timing)
    // One member that no longer fits the schema would fail every stream. Its own streams reopen, and join anew.
    for (const [id, json] of [...this.#members.values]) {
      const conformed = writer.conform(json)
      if (conformed === null) this.#remove(id)
      else this.#members.set(id, conformed)
    }
  }

  join({ seat, id, json, resumes, replaces, host }: Joining, { timing }: Definition): Promise<Roster> {
    const earlier = this.#seats.namesOf(id)
    // Neither a second tab nor a reconnect may undo an update.
    const keepsValue = earlier.some((name) => resumes || this.#seats.open.has(name))
    if (!keepsValue) this.#members.checkRoom(id, json)
    this.#keep(timing)
    for (const name of earlier) this.#supersede(name, replaces)
    this.#seats.put(seat, { id, host, since: Date.now(), ...(replaces && { replaces }) })
    if (!keepsValue) this.#members.set(id, json)
    this.#hosts.checkLink(seat)
    this.#hub.alarm.update()
    return this.#members.roster()
  }

  /** Deletes an earlier seat of a member who joins, unless it belongs to another stream that is open. */
  #supersede(name: string, replaces: string | undefined): void {
    const open = this.#seats.open.get(name)
    // A try at resuming may have taken a seat, and have been cut off before its client had an event id from there.
    if (open && !(replaces && (name === replaces || open.replaces === replaces))) return
    this.#seats.delete(name)
    if (open) this.#hosts.unseat(name, open)
  }

  update(id: string, patch: unknown, { writer }: Definition): boolean {
    const before = this.#members.values.get(id)
    if (before === undefined) return false
    const json = writer.merge(before, patch)
    this.#members.checkRoom(id, json)
    this.#members.set(id, json)
    return true
  }

  /** `undefined` for a seat that has been given up. */
  roster(seat: string | undefined): Promise<Roster> | undefined {
    return seat === undefined || this.#seats.open.has(seat) ? this.#members.roster() : undefined
  }

  leave(name: string): void {
    const seat = this.#seats.open.get(name)
    if (!seat) return
    this.#seats.put(name, { ...seat, until: Date.now() + (this.#header as Header).grace })
    this.#hub.alarm.update()
  }

  due(): number | undefined {
    const [first] = this.#seats.ended.values()
    const checkAt = this.#header?.checkAt
    return first ? Math.min(checkAt as number, first.until as number) : checkAt
  }

  run(): void {
    for (const [name, { id, until }] of this.#seats.ended) {
      if ((until as number) > Date.now()) break
      this.#seats.delete(name)
      if (!this.#seats.namesOf(id).length) this.#members.set(id, null)
    }
    const header = this.#header
    if (!header || header.checkAt > Date.now()) return
    this.#store({ ...header, checkAt: nextCheck(header) })
    this.#hosts.check(header.checkEvery)
  }

  emptied(): void {
    this.#header = undefined
    this.#state.storage.kv.delete(KEY)
  }

  #remove(id: string): void {
    for (const name of this.#seats.namesOf(id)) this.#seats.delete(name)
    this.#members.set(id, null)
  }

  #keep(timing: Timing): void {
    const header = this.#header
    if (header && Object.entries(timing).every(([name, value]) => header[name as keyof Timing] === value)) return
    this.#store({ version: VERSION, ...timing, checkAt: nextCheck(timing) })
    this.#hub.alarm.update()
  }

  #store(header: Header): void {
    this.#header = header
    this.#state.storage.kv.put(KEY, header)
  }
}
