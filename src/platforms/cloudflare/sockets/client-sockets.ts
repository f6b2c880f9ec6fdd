import { env as workerEnv } from 'cloudflare:workers'
import { encodeMessage } from '../../../messages/encode.ts'
import type { Router } from '../../../router/router.ts'
import type { Recipient } from '../../../state/core/delivery/listener.ts'
import { RequestDepth } from '../../../state/core/depth.ts'
import type { LogEntry } from '../../../state/core/log.ts'
import { expectFlag } from '../../../transports/compatibility.ts'
import type { AdmittedSocket } from '../../../transports/ws/durable.ts'
import { answerClose } from '../../../transports/ws/worker-socket.ts'
import { checkSqlite } from '../sqlite.ts'
import { AttachmentStore, sweep } from './attachment.ts'
import { DurableConnection, type Shared } from './durable-connection.ts'
import { Feeds } from './feeds.ts'
import { PeerChecks } from './peer-checks.ts'
import { sharedTimers } from './shared-timers.ts'

/** How long a socket that was admitted waits for its upgrade, which the Worker sends at once. */
const UPGRADE_WAIT = 30_000

/** The clients' sockets that one object holds. */
export class ClientSockets implements Recipient {
  readonly #shared: Shared
  readonly #depth: RequestDepth
  readonly #awaited = new Map<string, { admitted: AdmittedSocket; cancelTimer: () => void }>()
  readonly #connections = new WeakMap<WebSocket, DurableConnection>()
  #swept = false

  /** `ownsAlarm` is false where a subclass has an `alarm` method of its own. */
  constructor(state: DurableObjectState, env: unknown, router: Router, ownsAlarm: boolean) {
    const schedule = sharedTimers((error) => router.report(error, { transport: 'ws' }))
    this.#depth = new RequestDepth(env)
    const { env: ownEnv } = this.#depth
    const owner = { checkAll: () => this.#checkPeers(), ownsAlarm }
    const peerChecks = new PeerChecks(owner, state, router.heartbeatInterval)
    this.#shared = { router, state, env: ownEnv, schedule, feeds: new Feeds(ownEnv), peerChecks }
    const heartbeat = encodeMessage({ type: 'HEARTBEAT' })
    state.setWebSocketAutoResponse(new WebSocketRequestResponsePair(heartbeat, heartbeat))
    for (const socket of state.getWebSockets()) this.#wake(socket)
  }

  /** Takes up a socket that outlived the last instance. */
  #wake(socket: WebSocket): void {
    const store = new AttachmentStore(socket, this.#shared.state.storage)
    const saved = store.load()
    if (!saved) return void answerClose(socket, 1012)
    const connection = new DurableConnection(this.#shared, socket, store, saved.admitted)
    this.#connections.set(socket, connection)
    connection.restore(saved)
  }

  #checkPeers(): boolean {
    const connections = this.#shared.state.getWebSockets().flatMap((socket) => this.#connections.get(socket) ?? [])
    for (const connection of connections) connection.checkPeer()
    return connections.some(({ needsChecks }) => needsChecks)
  }

  ring(): void {
    this.#depth.renew()
    this.#shared.peerChecks.ring()
  }

  admit(admitted: AdmittedSocket): void {
    const { id } = admitted.identity
    checkSqlite(this.#shared.state.storage, 'A socket object')
    expectFlag(
      'durable_object_io_tasks_prevent_eviction',
      '2026-10-01',
      'a socket object may be evicted while work goes on',
    )
    // Here and not on waking, which is far more frequent, and may be for a closed socket whose state is still needed.
    if (!this.#swept) sweep(this.#shared.state)
    this.#swept = true
    this.#awaited.set(id, {
      admitted,
      cancelTimer: this.#shared.schedule(() => this.#awaited.delete(id), UPGRADE_WAIT),
    })
  }

  async upgrade(request: Request): Promise<Response> {
    const id = new URL(request.url).pathname.slice(1)
    const awaited = this.#awaited.get(id)
    if (!awaited) return new Response('Sockets come through wsAdapter(router, { durable })', { status: 400 })
    this.#awaited.delete(id)
    awaited.cancelTimer()

    const { 0: client, 1: socket } = new WebSocketPair()
    const store = new AttachmentStore(socket, this.#shared.state.storage)
    const connection = new DurableConnection(this.#shared, socket, store, awaited.admitted)
    this.#connections.set(socket, connection)
    try {
      const refusal = await connection.open()
      return refusal ? Response.json(refusal) : new Response(null, { status: 101, webSocket: client })
    } catch (error) {
      this.closed(socket, 1011, '')
      return new Response((error as Error).message, { status: 500 })
    }
  }

  #enter(depth: number | undefined): void {
    this.#depth.enter(depth)
    // The `env` that can be imported is the same in every object, so the one that was last called stands in.
    this.#depth.standInFor(workerEnv)
  }

  deliver(token: string, entries: LogEntry[], head: number, depth?: number): boolean {
    this.#enter(depth)
    return this.#shared.feeds.deliver(token, entries, head)
  }

  seats(token: string, depth?: number): string[] {
    this.#enter(depth)
    this.#shared.peerChecks.run()
    return this.#shared.feeds.streams(token)
  }

  unseat(token: string, stream: string, depth?: number): void {
    this.#enter(depth)
    this.#shared.feeds.endReplaced(token, stream)
  }

  receive(socket: WebSocket, data: string | ArrayBuffer): void {
    this.#depth.renew()
    this.#connections.get(socket)?.receive(data)
  }

  closed(socket: WebSocket, code: number, reason: string): void {
    // A socket whose close is what woke the object need not be among those that the constructor found.
    if (!this.#connections.has(socket)) this.#wake(socket)
    this.#connections.get(socket)?.closed(code, reason)
    answerClose(socket, code)
  }
}
