import type { DurableObject } from 'cloudflare:workers'
import type { Router } from '../../router/router.ts'
import type { Part } from '../../state/core/key-object.ts'
import type { LogEntry } from '../../state/core/log.ts'
import { registry } from '../../state/core/registry.ts'
import { revocationPart } from '../../state/revocation/part.ts'
import { roomPart } from '../../state/rooms/part.ts'
import { type AdmittedSocket, durables } from '../../transports/ws/durable.ts'
import { keyObjectClass } from './key-object-class.ts'
import { declared } from './set-up.ts'
import { ClientSockets } from './sockets/client-sockets.ts'
import { holdInObject } from './sockets/placement.ts'
import { isFromWorker } from './worker-sockets.ts'

/** The options of `stateObject`. */
export interface StateObjectOptions {
  /** The router whose sockets it holds, for `wsAdapter(router, { durable })`. */
  router?: Router
  /** Its rooms. Topics, presences and revocations need no listing. */
  rooms?: readonly { readonly '~definition': unknown }[]
}

function checkNames(): void {
  for (const id of registry.clashes) {
    throw new TypeError(`Two kinds of state are defined as ${id}, so their keys would share objects. Rename one`)
  }
}

/** For what is defined after the class. */
const distinctNames: Part = { requests: [], inspect: checkNames, open: () => ({ requests: {} }) }

/**
 * The base class of a Durable Object that serves everything under one binding: sockets, topics, rooms, presence and
 * revocation. Each of its objects is either one key or a holder of sockets.
 *
 * @example
 * export class State extends stateObject({ router, rooms: [board] }) {}
 */
export function stateObject<Env = unknown>(
  options: StateObjectOptions = {},
): new (
  state: DurableObjectState,
  env: Env,
) => DurableObject<Env> {
  const { router, rooms = [] } = options
  if (!Array.isArray(rooms) || Object.keys(options).some((name) => name !== 'router' && name !== 'rooms')) {
    throw new TypeError('stateObject takes { router, rooms }, where rooms is a list')
  }
  checkNames()
  declared.stateObject = true
  if (router) durables.hold = holdInObject
  const Keys = keyObjectClass('A state object', distinctNames, roomPart(rooms, 'stateObject'), revocationPart())

  return class State extends Keys {
    #sockets: ClientSockets | undefined

    constructor(state: DurableObjectState, env: unknown) {
      super(state, env)
      const [first] = state.getWebSockets()
      if (first && router && !isFromWorker(state, first)) this.#holder()
    }

    #holder(): ClientSockets {
      if (!router) throw new TypeError('To hold sockets, stateObject needs the router: stateObject({ router })')
      this.#sockets ??= new ClientSockets(this.ctx, this.env, router, this.alarm === State.prototype.alarm)
      return this.#sockets
    }

    admit(admitted: AdmittedSocket): void {
      this.#holder().admit(admitted)
    }

    deliver(token: string, entries: LogEntry[], head: number, depth?: number): boolean {
      return !!router && this.#holder().deliver(token, entries, head, depth)
    }

    seats(token: string, depth?: number): string[] {
      return router ? this.#holder().seats(token, depth) : []
    }

    unseat(token: string, stream: string, depth?: number): void {
      this.#sockets?.unseat(token, stream, depth)
    }

    override fetch(request: Request): Response {
      // A client's upgrade has its connection's id as a path.
      const isUpgrade = new URL(request.url).pathname !== '/'
      return (isUpgrade ? this.#holder().upgrade(request) : super.fetch(request)) as Response
    }

    override async alarm(): Promise<void> {
      if (this.#sockets) this.#sockets.ring()
      else await super.alarm()
    }

    override webSocketMessage(socket: WebSocket, data: string | ArrayBuffer): void {
      this.#sockets?.receive(socket, data)
    }

    override webSocketClose(socket: WebSocket, code: number, reason = ''): void {
      if (router && !isFromWorker(this.ctx, socket)) this.#holder().closed(socket, code, reason)
      else super.webSocketClose(socket, code)
    }
  } as never
}
