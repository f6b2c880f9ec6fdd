import type { Snapshot } from '../../../router/adapter.ts'
import type { Router } from '../../../router/router.ts'
import type { Schedule } from '../../../router/timers.ts'
import { definitionAt } from '../../../state/core/registry.ts'
import type { Position, SocketObjectScope } from '../../../state/core/subscriptions/reader.ts'
import { restoreSubscription } from '../../../state/core/subscriptions/restore.ts'
import { Connection } from '../../../transports/ws/connection.ts'
import { type AdmittedSocket, adapterKey, durables } from '../../../transports/ws/durable.ts'
import { hasAgreed } from '../../../transports/ws/extensions.ts'
import { connectionFeatures } from '../../../transports/ws/preset.ts'
import { socketObjectOf } from '../binding.ts'
import type { AttachmentStore, Saved, Status } from './attachment.ts'
import type { Feeds } from './feeds.ts'
import type { PeerChecks } from './peer-checks.ts'
import type { Refusal } from './placement.ts'

/** What the connections of one socket object share. */
export interface Shared {
  router: Router
  state: DurableObjectState
  env: unknown
  feeds: Feeds
  schedule: Schedule
  peerChecks: PeerChecks
}

/** Any timer keeps an object from hibernating. */
const KEEP_AWAKE = 1000

/** A connection in a socket object. It saves its state in the same turn as each change, and can start from that. */
export class DurableConnection {
  readonly #shared: Shared
  readonly #socket: WebSocket
  readonly #store: AttachmentStore
  readonly #connection: Connection
  readonly #scope: SocketObjectScope
  readonly #admitted: AdmittedSocket
  /** As it was last saved, and the ids of the streams that were. */
  #status: Status = { joins: false, busy: false }
  readonly #savedStreams = new Set<string>()
  /** The ids of the calls that have moved since then, and the watches that have begun. */
  readonly #moved = new Set<string>()
  readonly #newWatches: Position[] = []
  /** What the connection has said while `onOpen` runs, when its socket is not yet accepted. */
  #opening: { frames: (string | Uint8Array)[]; refusal?: Refusal } | undefined
  #saving = false
  #released = false
  /** A timer runs while a call does. A call that waits only on a promise would not keep the object awake. */
  #cancelTimer: (() => void) | undefined

  constructor(shared: Shared, socket: WebSocket, store: AttachmentStore, admitted: AdmittedSocket) {
    const { router, state, env, feeds, schedule } = shared
    this.#shared = shared
    this.#socket = socket
    this.#store = store
    this.#admitted = admitted
    const self = { binding: admitted.binding, objectId: state.id.toString() }
    this.#scope = {
      self,
      schedule,
      pace: feeds.pace,
      listen: (address, sink) => feeds.listen(address, sink, self),
      rejoin: (address, sink, token) => feeds.rejoin(address, sink, token),
      keep: (watch) => {
        this.#newWatches.push(watch)
        this.#saveSoon()
      },
    }
    this.#connection = new Connection({
      router,
      env,
      schedule,
      features: connectionFeatures(),
      identity: admitted.identity,
      hooks: durables.hooks.get(router)?.[adapterKey(admitted.binding, admitted.connectionPath)] ?? {},
      host: this.#scope,
      onMove: (id) => this.#moved.add(id),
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
      this.#store.save(this.#admitted, this.#status)
    } catch (error) {
      throw new TypeError(`Its context cannot be stored. Keep ctx to small, plain data. ${error}`)
    }
    for (const frame of frames) this.#socket.send(frame)
    return undefined
  }

  restore({ status, streams, watches }: Saved): void {
    const { env } = this.#shared
    this.#status = status
    this.#connection.agree({ joins: status.joins, extensions: status.extensions })
    const revocation = watches?.[0] && definitionAt(watches[0].topic)
    const isUnwatched = watches && !revocation?.restoreWatches?.(this.#connection, this.#scope, env, watches)
    for (const stream of streams) {
      this.#savedStreams.add(stream.id as string)
      this.#connection.calls.restore(stream, restoreSubscription(stream, env, this.#scope))
    }
    // Keys give up a socket object that is no longer bound, so it would miss their events and revocations.
    const isUnbound = (streams.length || watches) && !socketObjectOf(env, this.#scope.self)
    // The client would wait for ever on the calls that were lost. Closing fails them, and resumes its streams.
    if (status.busy || isUnwatched || isUnbound) this.#connection.close(1012, 'The server restarted')
  }

  receive(data: string | ArrayBuffer): void {
    this.#connection.receive(data)
    this.#saveSoon()
  }

  /** Whether it has streams that would outlive a silent peer in hibernation, and can ask that peer. */
  get needsChecks(): boolean {
    return !this.#released && this.#savedStreams.size > 0 && hasAgreed(this.#status, 'probe')
  }

  checkPeer(): void {
    if (this.#released) return
    this.#connection.silence.check(this.#shared.state.getWebSocketAutoResponseTimestamp(this.#socket)?.getTime())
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
      this.checkPeer()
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
    const kept: (Snapshot | Position)[] = this.#newWatches.splice(0)
    const ended: string[] = []
    for (const id of this.#moved) {
      const snapshot = calls.snapshot(id)
      if (snapshot) {
        this.#savedStreams.add(id)
        kept.push(snapshot)
      } else if (this.#savedStreams.delete(id)) ended.push(id)
    }
    this.#moved.clear()
    const busy = calls.size > this.#savedStreams.size || isMidMessage
    if (busy) this.#keepAwake()
    else this.#letSleep()
    const before = this.#status
    const isAgreed = agreement.joins === before.joins && agreement.extensions === before.extensions
    if (busy === before.busy && isAgreed && !kept.length && !ended.length) return
    this.#status = { ...agreement, busy }
    this.#store.save(this.#admitted, this.#status, kept, ended)
    if (this.needsChecks) this.#shared.peerChecks.arm()
  }
}
