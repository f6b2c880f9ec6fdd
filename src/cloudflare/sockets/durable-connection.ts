import type { Router } from '../../router/router.ts'
import type { Schedule } from '../../router/timers.ts'
import { Connection } from '../../transports/ws/connection.ts'
import { adapterKey, durables, type Ticket } from '../../transports/ws/durable.ts'
import type { Feeds } from '../subscriptions/feeds.ts'
import { unpark } from '../subscriptions/unpark.ts'
import { stubOf } from '../topics/listener.ts'
import type { AttachmentStore, Saved } from './attachment.ts'
import type { Refusal } from './placement.ts'
import { type WatchHost, watching } from './watching.ts'

/** What the connections of one socket object share. */
export interface Shared {
  router: Router
  state: DurableObjectState
  env: unknown
  feeds: Feeds
  schedule: Schedule
}

/** Any timer keeps an object from hibernating. */
const KEEP_AWAKE = 1000

/** A connection in a socket object. It saves its state in the same turn as each change, and can start from that. */
export class DurableConnection {
  readonly #shared: Shared
  readonly #socket: WebSocket
  readonly #store: AttachmentStore
  readonly #connection: Connection
  readonly #host: WatchHost
  #saved: Saved
  /** The saved streams as JSON, since the snapshots share objects with the live ones. */
  #savedStreams = '[]'
  /** What the connection has said while `onOpen` runs, when its socket is not yet accepted. */
  #opening: { frames: (string | Uint8Array)[]; refusal?: Refusal } | undefined
  #watches: Saved['watches']
  #saving = false
  #released = false
  /** A timer runs while a call does. A call that waits only on a promise would not keep the object awake. */
  #cancelTimer: (() => void) | undefined

  constructor(shared: Shared, socket: WebSocket, store: AttachmentStore, ticket: Ticket) {
    const { router, state, env, feeds, schedule } = shared
    this.#shared = shared
    this.#socket = socket
    this.#store = store
    this.#saved = { ...ticket, joins: false, streams: [], busy: false }
    this.#host = {
      feeds,
      self: { binding: ticket.binding, objectId: state.id.toString() },
      keep: (watches) => {
        this.#watches = watches
        this.#saveSoon()
      },
    }
    this.#connection = new Connection({
      router,
      env,
      schedule,
      identity: ticket.identity,
      hooks: durables.hooks.get(router)?.[adapterKey(ticket.binding, ticket.connectionPath)] ?? {},
      host: this.#host,
      waitUntil: (work) => state.waitUntil(work),
      socket: {
        send: (frame) => {
          if (this.#opening) return void this.#opening.frames.push(frame)
          this.#saveSoon()
          socket.send(frame)
        },
        close: (code, reason) => {
          this.#release()
          if (this.#opening) this.#opening.refusal = { code, reason }
          else socket.close(code, reason)
        },
      },
    })
  }

  /** Accepts the socket, unless `onOpen` closes the connection. */
  async open(): Promise<Refusal | undefined> {
    this.#opening = { frames: [] }
    await this.#connection.open()
    const { frames, refusal } = this.#opening
    this.#opening = undefined
    if (refusal) return refusal
    this.#shared.state.acceptWebSocket(this.#socket)
    try {
      this.#store.save(this.#saved)
    } catch (error) {
      throw new TypeError(`Its context cannot be stored. Keep ctx to small, plain data. ${error}`)
    }
    for (const frame of frames) this.#socket.send(frame)
    return undefined
  }

  restore(saved: Saved): void {
    const { env, feeds } = this.#shared
    this.#saved = saved
    this.#savedStreams = JSON.stringify(saved.streams)
    this.#connection.agree({ joins: saved.joins, extensions: saved.extensions })
    this.#watches = saved.watches
    const isUnwatched = saved.watches && !watching.restore?.(this.#connection, this.#host, env, saved.watches)
    for (const stream of saved.streams) this.#connection.calls.restore(stream, unpark(stream, env, feeds))
    // Keys give up a socket object that is no longer bound, so it would miss their events and revocations.
    const isUnbound = (saved.streams.length || saved.watches) && !stubOf(env, this.#host.self)
    // The client would wait for ever on the calls that were lost. Closing fails them, and resumes its streams.
    if (saved.busy || isUnwatched || isUnbound) this.#connection.close(1012, 'The server restarted')
  }

  receive(data: string | ArrayBuffer): void {
    this.#connection.receive(data)
    this.#saveSoon()
  }

  closed(code: number, reason: string): void {
    this.#release()
    this.#connection.closed(code, reason)
  }

  #release(): void {
    if (!this.#released) this.#store.clear()
    this.#released = true
    this.#letSleep()
  }

  #letSleep(): void {
    this.#cancelTimer?.()
    this.#cancelTimer = undefined
  }

  #keepAwake(): void {
    this.#cancelTimer ??= this.#shared.schedule(() => {
      this.#cancelTimer = undefined
      // A notification ends without a frame, so this also looks for that.
      this.#saveSoon()
    }, KEEP_AWAKE)
  }

  #saveSoon(): void {
    if (this.#saving) return
    this.#saving = true
    queueMicrotask(() => {
      this.#saving = false
      try {
        this.#save()
      } catch (error) {
        this.#shared.router.report(error, { transport: 'ws' })
        this.#connection.close(1011, 'The connection could not be saved')
      }
    })
  }

  #save(): void {
    if (this.#released) return
    const { agreement, calls, isMidMessage } = this.#connection
    const { parked: streams, busy: hasCalls } = calls.survey()
    const busy = hasCalls || isMidMessage
    if (busy) this.#keepAwake()
    else this.#letSleep()
    const before = this.#saved
    const json = JSON.stringify(streams)
    const isAgreed = agreement.joins === before.joins && agreement.extensions === before.extensions
    const watches = this.#watches
    if (busy === before.busy && isAgreed && json === this.#savedStreams && watches === before.watches) return
    this.#savedStreams = json
    this.#saved = { ...before, ...agreement, streams, busy, ...(watches && { watches }) }
    this.#store.save(this.#saved)
  }
}
