import { DurableObject } from 'cloudflare:workers'
import { encodeMessage } from '../../../messages/encode.ts'
import type { Router } from '../../../router/router.ts'
import type { Recipient } from '../../../state/core/delivery/listener.ts'
import { RequestDepth } from '../../../state/core/depth.ts'
import type { Entry } from '../../../state/core/log.ts'
import { expectFlag } from '../../../transports/compatibility.ts'
import { durables, type Ticket } from '../../../transports/ws/durable.ts'
import { answerClose } from '../../../transports/ws/worker-socket.ts'
import { checkSqlite } from '../sqlite.ts'
import { AttachmentStore, sweep } from './attachment.ts'
import { DurableConnection, type Shared } from './durable-connection.ts'
import { Feeds } from './feeds.ts'
import { PeerChecks } from './peer-checks.ts'
import { holdInObject, type SocketHost } from './placement.ts'
import { sharedTimers } from './shared-timers.ts'

/** How long a ticket waits for its upgrade, which the Worker sends at once. */
const TICKET_LIFE = 30_000

class SocketObject extends DurableObject<unknown> implements SocketHost, Recipient {
  readonly #shared: Shared
  readonly #depth: RequestDepth
  readonly #tickets = new Map<string, { ticket: Ticket; cancelTimer: () => void }>()
  readonly #connections = new WeakMap<WebSocket, DurableConnection>()
  #swept = false

  constructor(state: DurableObjectState, env: unknown, router: Router) {
    super(state, env)
    const schedule = sharedTimers((error) => router.report(error, { transport: 'ws' }))
    this.#depth = new RequestDepth(env)
    const { env: ownEnv } = this.#depth
    const owner = { checkAll: () => this.#checkPeers(), ownsAlarm: this.alarm === SocketObject.prototype.alarm }
    const peerChecks = new PeerChecks(owner, state, router.heartbeatInterval)
    this.#shared = { router, state, env: ownEnv, schedule, feeds: new Feeds(ownEnv, schedule), peerChecks }
    const heartbeat = encodeMessage({ type: 'HEARTBEAT' })
    state.setWebSocketAutoResponse(new WebSocketRequestResponsePair(heartbeat, heartbeat))
    for (const socket of state.getWebSockets()) this.#wake(socket)
  }

  /** Takes up a socket that outlived the last instance. */
  #wake(socket: WebSocket): void {
    const store = new AttachmentStore(socket, this.ctx.storage)
    const saved = store.load()
    if (!saved) return void answerClose(socket, 1012)
    const connection = new DurableConnection(this.#shared, socket, store, saved.ticket)
    this.#connections.set(socket, connection)
    connection.restore(saved)
  }

  #checkPeers(): boolean {
    const connections = this.ctx.getWebSockets().flatMap((socket) => this.#connections.get(socket) ?? [])
    for (const connection of connections) connection.checkPeer()
    return connections.some(({ needsChecks }) => needsChecks)
  }

  override alarm(): void {
    this.#depth.renew()
    this.#shared.peerChecks.ring()
  }

  admit(ticket: Ticket): void {
    const { id } = ticket.identity
    checkSqlite(this.ctx.storage, 'A socket object')
    expectFlag(
      'durable_object_io_tasks_prevent_eviction',
      '2026-10-01',
      'a socket object may be evicted while work goes on',
    )
    // Here and not on waking, which is far more frequent, and may be for a closed socket whose state is still needed.
    if (!this.#swept) sweep(this.ctx)
    this.#swept = true
    this.#tickets.set(id, { ticket, cancelTimer: this.#shared.schedule(() => this.#tickets.delete(id), TICKET_LIFE) })
  }

  override async fetch(request: Request): Promise<Response> {
    const id = new URL(request.url).pathname.slice(1)
    const admitted = this.#tickets.get(id)
    if (!admitted) return new Response('Sockets come through wsAdapter(router, { durable })', { status: 400 })
    this.#tickets.delete(id)
    admitted.cancelTimer()

    const { 0: client, 1: socket } = new WebSocketPair()
    const store = new AttachmentStore(socket, this.ctx.storage)
    const connection = new DurableConnection(this.#shared, socket, store, admitted.ticket)
    this.#connections.set(socket, connection)
    try {
      const refusal = await connection.open()
      return refusal ? Response.json(refusal) : new Response(null, { status: 101, webSocket: client })
    } catch (error) {
      this.webSocketClose(socket, 1011, '')
      return new Response((error as Error).message, { status: 500 })
    }
  }

  deliver(token: string, entries: Entry[], head: number, depth?: number): boolean {
    this.#depth.enter(depth)
    return this.#shared.feeds.deliver(token, entries, head)
  }

  seats(token: string, depth?: number): string[] {
    this.#depth.enter(depth)
    this.#shared.peerChecks.run()
    return this.#shared.feeds.seats(token)
  }

  unseat(token: string, seat: string, depth?: number): void {
    this.#depth.enter(depth)
    this.#shared.feeds.unseat(token, seat)
  }

  override webSocketMessage(socket: WebSocket, data: string | ArrayBuffer): void {
    this.#depth.renew()
    this.#connections.get(socket)?.receive(data)
  }

  override webSocketClose(socket: WebSocket, code: number, reason: string): void {
    // A socket whose close is what woke the object need not be among those that the constructor found.
    if (!this.#connections.has(socket)) this.#wake(socket)
    this.#connections.get(socket)?.closed(code, reason)
    answerClose(socket, code)
  }

  override webSocketError(socket: WebSocket): void {
    this.webSocketClose(socket, 1006, '')
  }
}

/**
 * The base class of a Durable Object that holds a router's sockets, and hibernates while they are idle.
 *
 * @example
 * export class Sockets extends socketObject(router) {}
 */
export function socketObject<Env = unknown>(
  router: Router,
): new (
  state: DurableObjectState,
  env: Env,
) => DurableObject<Env> {
  durables.hold = holdInObject
  return class extends SocketObject {
    constructor(state: DurableObjectState, env: unknown) {
      super(state, env, router)
    }
  } as never
}
