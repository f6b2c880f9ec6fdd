import type { AlarmJob } from '../core/alarm.ts'
import type { Definition } from '../core/definition.ts'
import type { KeyObject } from '../core/key-object.ts'
import type { ObjectRuntime } from '../core/platform.ts'
import type { Kv } from '../core/store.ts'
import { MemberStreams, type StreamListener } from './member-streams.ts'
import type { MemberWriter } from './member-writer.ts'
import { type MemberList, Members, type MembersOwner } from './members.ts'
import { StreamChecks } from './stream-checks.ts'

/** In milliseconds, as `definePresence` has them. */
export interface Timing {
  interval: number
  grace: number
  checkEvery: number
}

export interface PresenceDefinition extends Definition {
  timing: Timing
  writer: MemberWriter
}

export interface Joining {
  /** The stream's name. */
  seat: string
  id: string
  json: string
  /** Whether the stream takes the place of one that was dropped. */
  resumes: boolean
  /** The name of that one, where its event id tells. */
  replaces?: string | undefined
  host: StreamListener | undefined
}

const KEY = 'edgemux:presence'
/** Also that of the key's streams, checkpoint and log entries. */
const VERSION = 1

/**
 * Stored while the key has members. It holds a copy of the timing, so that the alarm can still remove them after a deploy
 * has dropped their `definePresence`.
 */
interface Header extends Timing {
  version: number
  checkAt: number
}

export const hasMembers = (kv: Kv): boolean => kv.get(KEY) !== undefined

/** Keys check at the same moments, so that a socket object with many of them wakes once for all. */
const nextCheck = ({ checkEvery }: Timing): number => (Math.floor(Date.now() / checkEvery) + 1) * checkEvery

/** Who is at one key, in its object. It keeps the members in step with the streams. */
export class OpenPresence implements AlarmJob, MembersOwner {
  readonly #object: KeyObject
  readonly #runtime: ObjectRuntime
  readonly #members: Members
  readonly #streams: MemberStreams
  readonly #checks: StreamChecks
  #header: Header | undefined
  #isConformed = false

  constructor(object: KeyObject) {
    const { runtime } = object
    const header = runtime.storage.kv.get<Header>(KEY)
    if (header && header.version !== VERSION) {
      throw new Error(`This presence key has format ${header.version}, which needs a later version of edgemux`)
    }
    this.#object = object
    this.#runtime = runtime
    this.#header = header
    this.#members = new Members(object, this)
    this.#streams = new MemberStreams(runtime.storage.kv)
    this.#checks = new StreamChecks(object, this.#streams, (name) => this.leave(name))
    object.alarm.add(this)
    runtime.sockets.expectBeats()

    // A stream is stored at once, and its member a moment later. The last instance may have died between the two.
    const { values } = this.#members
    for (const id of this.#streams.ids) if (!values.has(id)) this.#remove(id)
    if (header && !values.size) this.emptied()
    for (const id of [...values.keys()]) if (!this.#streams.namesOf(id).length) this.#remove(id)
    for (const name of [...this.#streams.open.keys()]) this.#checks.checkSocket(name)
  }

  get interval(): number {
    return this.#header?.interval ?? 0
  }

  /** Takes up the presence as today's code defines it. It comes before each request that reads or writes a member. */
  prepare({ timing, writer }: PresenceDefinition): void {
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

  join(
    { seat: stream, id, json, resumes, replaces, host }: Joining,
    { timing }: PresenceDefinition,
  ): Promise<MemberList> {
    const earlier = this.#streams.namesOf(id)
    // Neither a second tab nor a reconnect may undo an update.
    const keepsValue = earlier.some((name) => resumes || this.#streams.open.has(name))
    if (!keepsValue) this.#members.checkRoom(id, json)
    this.#keep(timing)
    for (const name of earlier) this.#supersede(name, replaces)
    this.#streams.put(stream, { id, host, since: Date.now(), ...(replaces && { replaces }) })
    if (!keepsValue) this.#members.set(id, json)
    this.#checks.checkSocket(stream)
    this.#object.alarm.update()
    return this.#members.list()
  }

  /** Deletes an earlier stream of a member who joins, unless it is another that is open. */
  #supersede(name: string, replaces: string | undefined): void {
    const open = this.#streams.open.get(name)
    // A try at resuming may have joined, and have been cut off before its client had an event id from there.
    if (open && !(replaces && (name === replaces || open.replaces === replaces))) return
    this.#streams.delete(name)
    if (open) this.#checks.endReplaced(name, open)
  }

  update(id: string, patch: unknown, { writer }: PresenceDefinition): boolean {
    const before = this.#members.values.get(id)
    if (before === undefined) return false
    const json = writer.merge(before, patch)
    this.#members.checkRoom(id, json)
    this.#members.set(id, json)
    return true
  }

  /** `undefined` for a stream that has been given up. */
  list(stream: string | undefined): Promise<MemberList> | undefined {
    return stream === undefined || this.#streams.open.has(stream) ? this.#members.list() : undefined
  }

  leave(name: string): void {
    const stream = this.#streams.open.get(name)
    if (!stream) return
    this.#streams.put(name, { ...stream, until: Date.now() + (this.#header as Header).grace })
    this.#object.alarm.update()
  }

  due(): number | undefined {
    const [first] = this.#streams.ended.values()
    const checkAt = this.#header?.checkAt
    return first ? Math.min(checkAt as number, first.until as number) : checkAt
  }

  run(): void {
    for (const [name, { id, until }] of this.#streams.ended) {
      if ((until as number) > Date.now()) break
      this.#streams.delete(name)
      if (!this.#streams.namesOf(id).length) this.#members.set(id, null)
    }
    const header = this.#header
    if (!header || header.checkAt > Date.now()) return
    this.#store({ ...header, checkAt: nextCheck(header) })
    this.#checks.check(header.checkEvery)
  }

  emptied(): void {
    this.#header = undefined
    this.#runtime.storage.kv.delete(KEY)
  }

  #remove(id: string): void {
    for (const name of this.#streams.namesOf(id)) this.#streams.delete(name)
    this.#members.set(id, null)
  }

  #keep(timing: Timing): void {
    const header = this.#header
    if (header && Object.entries(timing).every(([name, value]) => header[name as keyof Timing] === value)) return
    this.#store({ version: VERSION, ...timing, checkAt: nextCheck(timing) })
    this.#object.alarm.update()
  }

  #store(header: Header): void {
    this.#header = header
    this.#runtime.storage.kv.put(KEY, header)
  }
}
