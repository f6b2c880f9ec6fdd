import { RpcError } from '../../messages/error.ts'
import type { KeyObject } from '../core/key-object.ts'
import { PAGE_SIZE } from '../core/log.ts'
import type { ObjectRuntime } from '../core/platform.ts'
import { type Change, eventOf } from './changes.ts'

/** The log is the members' journal. A checkpoint is written before an entry that it lacks is trimmed. */
const RETAIN = { events: 32 }
const CHECKPOINT = 'edgemux:members:'

/** Of all ids and values of a key. They travel as one event, which each joining stream's isolate holds in memory. */
const MAX_CHARACTERS = 4_000_000

/** One part of the members as they were after the entry `at`. */
interface Part {
  at: number
  members: Change[]
}

/** The event that has all members as they are after the entry `head`. */
export interface MemberList {
  event: string
  head: number
}

export interface MembersOwner {
  /** The least time between two writes, in milliseconds. */
  readonly interval: number
  /** Called in the transaction that stores the last leave. */
  emptied(): void
}

const sizeOf = (id: string, json: string | null | undefined): number => (json ? id.length + json.length : 0)

/**
 * The values of one key's members. Changes gather in memory, and become one entry of the log for each interval. No one
 * is shown a change before that, so no crash can take back what someone has seen.
 */
export class Members {
  readonly #object: KeyObject
  readonly #runtime: ObjectRuntime
  readonly #owner: MembersOwner
  /** With the changes that are not yet stored. */
  readonly #values = new Map<string, string>()
  #size = 0
  readonly #unstored = new Map<string, string | null>()
  #unstoredSize = 0
  #checkpointAt: number
  #isPaused = false
  readonly #onStored: (() => void)[] = []
  #list: MemberList | undefined

  constructor(object: KeyObject, owner: MembersOwner) {
    const { log, runtime } = object
    this.#object = object
    this.#runtime = runtime
    this.#owner = owner
    this.#checkpointAt = log.floor
    for (const [, { at, members }] of runtime.storage.kv.list<Part>({ prefix: CHECKPOINT })) {
      this.#checkpointAt = at
      for (const change of members) this.#apply(change)
    }
    for (let page = log.after(this.#checkpointAt); page.length; page = log.after(page.at(-1)?.[0] as number)) {
      for (const [, body] of page) for (const change of JSON.parse(body)) this.#apply(change)
    }
  }

  get values(): ReadonlyMap<string, string> {
    return this.#values
  }

  /** Throws where the key could not hold this value. */
  checkRoom(id: string, json: string): void {
    const growth = sizeOf(id, json) - sizeOf(id, this.#values.get(id))
    if (growth <= 0 || this.#size + growth <= MAX_CHARACTERS) return
    throw new RpcError(413, `The members of a presence key hold at most ${MAX_CHARACTERS} characters together`)
  }

  set(id: string, json: string | null): void {
    if (json === (this.#values.get(id) ?? null)) return
    this.#apply([id, json])
    if (!this.#unstored.has(id)) this.#unstoredSize += id.length
    this.#unstoredSize += (json?.length ?? 0) - (this.#unstored.get(id)?.length ?? 0)
    this.#unstored.set(id, json)
    // An entry has to fit in a row.
    if (this.#unstoredSize >= PAGE_SIZE) this.#store()
    else if (!this.#isPaused) this.#runtime.waitUntil(this.#storeUntilQuiet())
  }

  /** Resolves once every change so far is stored. */
  list(): Promise<MemberList> {
    return new Promise((resolve) => {
      const read = (): void => {
        const { head } = this.#object.log
        if (this.#list?.head !== head) this.#list = { event: eventOf(this.#values, true), head }
        resolve(this.#list)
      }
      if (this.#unstored.size) this.#onStored.push(read)
      else read()
    })
  }

  #apply([id, json]: Change): void {
    this.#size += sizeOf(id, json) - sizeOf(id, this.#values.get(id))
    if (json === null) this.#values.delete(id)
    else this.#values.set(id, json)
  }

  /** Its timer keeps the object from hibernating while a change is only in memory. */
  async #storeUntilQuiet(): Promise<void> {
    this.#isPaused = true
    // The changes of one turn go together.
    await 0
    while (this.#unstored.size) {
      this.#store()
      await new Promise<void>((resume) => this.#runtime.schedule(resume, this.#owner.interval))
    }
    this.#isPaused = false
  }

  #store(): void {
    const { log } = this.#object
    try {
      this.#object.transaction(() => {
        if (this.#values.size) log.append(JSON.stringify([...this.#unstored]), RETAIN)
        else {
          log.erase(RETAIN)
          this.#owner.emptied()
        }
        if (!this.#values.size || log.head - this.#checkpointAt >= RETAIN.events) this.#writeCheckpoint()
      })
    } catch (error) {
      // Memory is now ahead of storage for good. The next instance starts from what everyone has seen.
      this.#runtime.abort(`The members of a presence key could not be stored: ${error}`)
    }
    this.#unstored.clear()
    this.#unstoredSize = 0
    this.#object.announce()
    for (const read of this.#onStored.splice(0)) read()
  }

  #writeCheckpoint(): void {
    const { kv } = this.#runtime.storage
    const at = this.#object.log.head
    const parts: Change[][] = []
    let room = 0
    for (const [id, json] of this.#values) {
      if (room <= 0) {
        parts.push([])
        room = PAGE_SIZE
      }
      parts.at(-1)?.push([id, json])
      room -= sizeOf(id, json)
    }
    // Their keys are of one length, so that they are listed in order.
    const keyOf = (number: number): string => CHECKPOINT + `${number}`.padStart(3, '0')
    for (const [number, members] of parts.entries()) kv.put(keyOf(number), { at, members } satisfies Part)
    for (let number = parts.length; kv.delete(keyOf(number)); ) number++
    this.#checkpointAt = at
  }
}
