import { RpcError } from '../../../messages/error.ts'
import { ownTimer } from '../../../router/timers.ts'
import { END, type Extent, endOf, type LogEntry, PAGE_EVENTS, PAGE_SIZE } from '../log.ts'
import type { Address } from '../platform.ts'
import { ask, listen, request } from '../request.ts'
import { BEFORE_SNAPSHOT, type Read, type SnapshotParts, type TakeSnapshot } from '../snapshot.ts'
import { type Position, Reader, type SocketObjectScope } from './reader.ts'

const serves = ({ floor, head }: Extent, cursor: number): boolean => cursor >= floor && cursor <= head

/**
 * Reads one topic key in order from a cursor. It keeps one page of what is offered; when it falls further behind, or an
 * offer skips an event, it reads the log instead.
 */
export class LogReader extends Reader {
  /** The id of the last event read, or of the snapshot that is being read. */
  cursor = Number.NaN
  readonly #env: unknown
  readonly #topic: Address
  readonly #takeSnapshot: TakeSnapshot | undefined
  /** Set until the first event of a reader that starts some way back, and takes as much of that as is still stored. */
  #takesWhatIsLeft = false
  #socketObject: SocketObjectScope | undefined
  /** It comes before the page. */
  #snapshot: SnapshotParts | undefined
  #page: LogEntry[] = []
  #pageSize = 0
  #stopListening: (() => unknown) | undefined

  constructor(env: unknown, topic: Address, takeSnapshot: TakeSnapshot | undefined) {
    super()
    this.#takeSnapshot = takeSnapshot
    this.#env = env
    this.#topic = topic
  }

  /** Starts after `lastEventId`, or else with a snapshot, or else `last` events before the log's end. Resolves with that place. */
  async open(
    lastEventId: string | undefined,
    last: number | undefined,
    socketObject: SocketObjectScope | undefined,
  ): Promise<string> {
    const { extent, close, token } = await listen(this.#env, this.#topic, this, socketObject)
    this.#stopListening = close
    this.#socketObject = socketObject
    this.head = Math.max(this.head, endOf(extent))
    if (lastEventId !== undefined) this.cursor = Number(/^\d{1,15}$/.exec(lastEventId)?.[0])
    else if (!this.#takeSnapshot) this.cursor = Math.max(extent.floor, extent.head - (last ?? 0))
    this.#takesWhatIsLeft = lastEventId === undefined && this.cursor < extent.head
    if (token) this.position = { topic: this.#topic, token, head: this.head }
    try {
      if (serves(extent, this.cursor)) return `${this.cursor}`
      await this.#startOver(extent)
      return BEFORE_SNAPSHOT
    } catch (error) {
      this.fail(error)
      throw error
    } finally {
      if (this.end) await close()
    }
  }

  restore(position: Position, cursor: number, socketObject: SocketObjectScope): void {
    this.cursor = cursor
    this.#socketObject = socketObject
    this.position = position
    this.head = position.head
    this.#stopListening = socketObject.rejoin(this.#topic, this, position.token)
  }

  protected keep(entries: LogEntry[]): void {
    for (const entry of entries) {
      if (this.#page.length >= PAGE_EVENTS || this.#pageSize >= PAGE_SIZE) break
      if (entry[0] !== this.cursor + this.#page.length + 1) continue
      this.#page.push(entry)
      this.#pageSize += entry[1].length
    }
  }

  async next(): Promise<Read | undefined> {
    const pace = this.#socketObject?.pace
    while (!this.end) {
      if (pace?.isSpent) {
        await pace.nextTurn()
        continue
      }
      const read = this.#snapshot ? this.#nextPart(this.#snapshot) : this.#nextEntry()
      if (read?.[1] === END) await this.close()
      else if (read) {
        pace?.spend(read[1].length)
        return read
      } else if (!(this.cursor >= this.head) || this.position?.unsure) await this.#catchUp()
      else await this.news()
    }
    if (this.end === 'closed') return undefined
    throw this.end.error
  }

  #nextPart(snapshot: SnapshotParts): Read | undefined {
    const part = snapshot.next()
    if (part?.[0] !== BEFORE_SNAPSHOT) this.#snapshot = undefined
    if (!part) this.#moveTo(Number.NaN)
    return part
  }

  #nextEntry(): LogEntry | undefined {
    const entry = this.#page.shift()
    if (!entry) return undefined
    this.#pageSize -= entry[1].length
    this.cursor = entry[0]
    this.#takesWhatIsLeft = false
    return entry
  }

  #moveTo(cursor: number): void {
    this.cursor = cursor
    this.#page = []
    this.#pageSize = 0
  }

  async #catchUp(): Promise<void> {
    const page = await ask(request(this.#env, this.#topic, (stub, depth) => stub.read(this.cursor, depth)))
    if (this.#takesWhatIsLeft && !this.#page.length) this.cursor = Math.max(this.cursor, page.floor)
    if (serves(page, this.cursor)) this.offer(page.entries, endOf(page))
    else await this.#startOver(page)
    if (this.position) this.position.unsure = false
  }

  /** For a cursor that the log cannot serve. */
  async #startOver({ floor }: Extent): Promise<void> {
    if (!this.#takeSnapshot) {
      const isPast = this.cursor < floor
      if (isPast) throw new RpcError(410, `The events after ${this.cursor} are past the topic's retention`)
      throw new RpcError(410, 'The last event id is not one of this topic')
    }
    const parts = await this.#takeSnapshot(this.#env, this.#topic, this.#socketObject?.schedule ?? ownTimer)
    if (this.end) return void parts.release()
    this.#snapshot = parts
    this.#moveTo(parts.head)
  }

  async close(): Promise<void> {
    const stopListening = this.#stopListening
    this.#stopListening = undefined
    this.markClosed()
    this.#page = []
    this.#snapshot?.release()
    this.#snapshot = undefined
    await stopListening?.()
  }
}
