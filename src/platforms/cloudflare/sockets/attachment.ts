import type { Snapshot } from '../../../router/adapter.ts'
import type { Position } from '../../../state/core/subscriptions/reader.ts'
import type { AdmittedSocket } from '../../../transports/ws/durable.ts'
import type { Agreement } from '../../../transports/ws/extensions.ts'
import { Pages } from './pages.ts'

/** The part of a connection's state that is small, and may change with any frame. */
export interface Status extends Agreement {
  /** Whether calls or a message were under way, which live only in memory. */
  busy: boolean
}

interface Lists {
  streams: Snapshot[]
  /** The keys whose revocation ends it. */
  watches?: Position[] | undefined
}

/** All that a connection needs to go on after hibernation. */
export interface Saved extends Lists {
  admitted: AdmittedSocket
  status: Status
}

const PLAIN = 1
/** Only with `watches`, so that code which would not keep them closes the socket. There is no 2. */
const WATCHED = 3
const PAGED = 4
const PREFIX = 'edgemux:connection:'

type Whole = AdmittedSocket & Status & Lists

type Attachment =
  /** With a `key`, `saved` is in that row. Such an attachment is read, and never written. */
  | { version: typeof PLAIN | typeof WATCHED; saved?: Whole; key?: string }
  /** The row `key` has the `AdmittedSocket`, and the rows below it have the lists. An item in `saved` is newer than theirs. */
  | { version: typeof PAGED; saved: Status & Lists; key: string }

/** A stream or a watch. */
type Item = Snapshot | Position

const isStream = (item: Item): item is Snapshot => 'procedure' in item
const streamName = (id: string | undefined): string => `stream ${id}`
const nameOf = (item: Item): string => (isStream(item) ? streamName(item.id) : `watch ${item.token}`)
const itemsOf = ({ streams, watches = [] }: Lists): Item[] => [...streams, ...watches]

function listsOf(items: Iterable<Item>): Lists {
  const streams: Snapshot[] = []
  const watches: Position[] = []
  for (const item of items) isStream(item) ? streams.push(item) : watches.push(item)
  return watches.length ? { streams, watches } : { streams }
}

/**
 * Keeps one socket's state across hibernation. Changes go to its attachment, which costs no row. Whenever that is full,
 * what it has gathered moves to the object's storage. So no change costs more for all that has not changed.
 */
export class AttachmentStore {
  readonly #socket: WebSocket
  readonly #kv: SyncKvStorage
  /** The items in the attachment, by name. */
  readonly #recent = new Map<string, Item>()
  /** Set once the state has outgrown the attachment. */
  #rows: { key: string; pages: Pages<Item> } | undefined

  constructor(socket: WebSocket, storage: DurableObjectStorage) {
    this.#socket = socket
    this.#kv = storage.kv
  }

  /** `undefined` for a socket that was closed, or saved in a later format. */
  load(): Saved | undefined {
    const attachment = this.#socket.deserializeAttachment() as Attachment | null
    if (!attachment || ![PLAIN, WATCHED, PAGED].includes(attachment.version)) return undefined
    const { version, key } = attachment
    const row = key === undefined ? undefined : this.#kv.get<{ saved: AdmittedSocket | Whole }>(key)
    if (key !== undefined && !row) return undefined
    const whole = { ...row?.saved, ...attachment.saved } as Whole
    const { identity, binding, connectionPath, streams, watches, ...status } = whole
    const admitted = { identity, binding, connectionPath }
    for (const item of itemsOf(whole)) this.#recent.set(nameOf(item), item)
    const saved = { admitted, status, streams, watches }
    if (key === undefined) return saved
    if (version !== PAGED) {
      this.#spill(admitted)
      this.#attach(admitted, status)
      return saved
    }
    const { pages } = this.#openRows(key)
    const older = pages.load(nameOf).filter((item) => !this.#recent.has(nameOf(item)))
    return { admitted, status, ...listsOf([...older, ...this.#recent.values()]) }
  }

  /** `kept` are the streams and watches that are new or have changed, and `ended` the ids of streams that are not. */
  save(admitted: AdmittedSocket, status: Status, kept: Item[] = [], ended: string[] = []): void {
    for (const item of kept) this.#recent.set(nameOf(item), item)
    for (const id of ended) this.#recent.delete(streamName(id))
    if (ended.length) this.#rows?.pages.write(ended.map((id) => [streamName(id), undefined]))
    try {
      this.#attach(admitted, status)
    } catch {
      // The limit is on the serialised size, which only trying tells.
      this.#spill(admitted)
      this.#attach(admitted, status)
    }
  }

  clear(): void {
    this.#socket.serializeAttachment(null)
    if (!this.#rows) return
    this.#kv.delete(this.#rows.key)
    this.#rows.pages.clear()
  }

  #attach(admitted: AdmittedSocket, status: Status): void {
    const lists = listsOf(this.#recent.values())
    const attachment: Attachment = this.#rows
      ? { version: PAGED, key: this.#rows.key, saved: { ...status, ...lists } }
      : { version: lists.watches ? WATCHED : PLAIN, saved: { ...admitted, ...status, ...lists } }
    this.#socket.serializeAttachment(attachment)
  }

  #spill(admitted: AdmittedSocket): void {
    const key = PREFIX + admitted.identity.id
    if (!this.#rows) this.#kv.put(key, { version: PAGED, saved: admitted })
    const { pages } = this.#rows ?? this.#openRows(key)
    pages.write(this.#recent)
    this.#recent.clear()
  }

  #openRows(key: string): { pages: Pages<Item> } {
    this.#rows = { key, pages: new Pages(this.#kv, `${key}/`) }
    return this.#rows
  }
}

/** Deletes the state of sockets that were lost without a close, as they are in a restart. */
export function sweep(state: DurableObjectState): void {
  const { kv } = state.storage
  const live = new Set(
    state.getWebSockets().map((socket) => (socket.deserializeAttachment() as Attachment | null)?.key),
  )
  const stored = Array.from(kv.list({ prefix: PREFIX }), ([key]) => key)
  for (const key of stored) if (!live.has(key.split('/')[0])) kv.delete(key)
}
