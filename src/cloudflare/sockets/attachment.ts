import type { Snapshot } from '../../router/adapter.ts'
import type { Ticket } from '../../transports/ws/durable.ts'
import type { Agreement } from '../../transports/ws/extensions.ts'
import type { Parking } from '../subscriptions/reader.ts'

/** All that a connection needs to go on after hibernation. */
export interface Saved extends Ticket, Agreement {
  streams: Snapshot[]
  /** Whether calls or a message were under way, which live only in memory. */
  busy: boolean
  /** The keys whose revocation ends it. */
  watches?: readonly Parking[] | undefined
}

/** A socket's attachment: the state itself, or its key in the object's storage where it is too large. */
type Attachment = { version: number; saved?: Saved; key?: string }

const PLAIN = 1
/** Only with `watches`, so that code which would not keep them closes the socket. There is no 2. */
const WATCHED = 3
const PREFIX = 'edgemux:connection:'

/** Keeps one socket's state across hibernation. */
export class AttachmentStore {
  readonly #socket: WebSocket
  readonly #storage: DurableObjectStorage
  /** Set once the state has outgrown the attachment. */
  #key: string | undefined

  constructor(socket: WebSocket, storage: DurableObjectStorage) {
    this.#socket = socket
    this.#storage = storage
  }

  /** `undefined` for a socket that was closed, or saved in a later format. */
  load(): Saved | undefined {
    const attachment = this.#socket.deserializeAttachment() as Attachment | null
    if (attachment?.version !== PLAIN && attachment?.version !== WATCHED) return undefined
    this.#key = attachment.key
    return this.#key ? this.#storage.kv.get<Attachment>(this.#key)?.saved : attachment.saved
  }

  save(saved: Saved): void {
    const version = saved.watches?.length ? WATCHED : PLAIN
    const attachment: Attachment = { version, saved }
    if (!this.#key) {
      try {
        return void this.#socket.serializeAttachment(attachment)
      } catch {
        // The limit is on the serialised size, which only trying tells.
        this.#key = PREFIX + saved.identity.id
      }
    }
    this.#socket.serializeAttachment({ version, key: this.#key } satisfies Attachment)
    this.#storage.kv.put(this.#key, attachment)
  }

  clear(): void {
    this.#socket.serializeAttachment(null)
    if (this.#key) this.#storage.kv.delete(this.#key)
  }
}

/** Deletes the state of sockets that were lost without a close, as they are in a restart. */
export function sweep(state: DurableObjectState): void {
  const { kv } = state.storage
  const live = new Set(
    state.getWebSockets().map((socket) => (socket.deserializeAttachment() as Attachment | null)?.key),
  )
  const stored = Array.from(kv.list({ prefix: PREFIX }), ([key]) => key)
  for (const key of stored) if (!live.has(key)) kv.delete(key)
}
