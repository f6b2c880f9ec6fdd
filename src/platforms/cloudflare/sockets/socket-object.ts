import { DurableObject } from 'cloudflare:workers'
import type { Router } from '../../../router/router.ts'
import type { Recipient } from '../../../state/core/delivery/listener.ts'
import type { LogEntry } from '../../../state/core/log.ts'
import { type AdmittedSocket, durables } from '../../../transports/ws/durable.ts'
import { ClientSockets } from './client-sockets.ts'
import { holdInObject, type SocketObjectRequests } from './placement.ts'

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

  return class SocketObject extends DurableObject<unknown> implements SocketObjectRequests, Recipient {
    readonly #sockets: ClientSockets

    constructor(state: DurableObjectState, env: unknown) {
      super(state, env)
      this.#sockets = new ClientSockets(state, env, router, this.alarm === SocketObject.prototype.alarm)
    }

    admit(admitted: AdmittedSocket): void {
      this.#sockets.admit(admitted)
    }

    deliver(token: string, entries: LogEntry[], head: number, depth?: number): boolean {
      return this.#sockets.deliver(token, entries, head, depth)
    }

    seats(token: string, depth?: number): string[] {
      return this.#sockets.seats(token, depth)
    }

    unseat(token: string, stream: string, depth?: number): void {
      this.#sockets.unseat(token, stream, depth)
    }

    override fetch(request: Request): Promise<Response> {
      return this.#sockets.upgrade(request)
    }

    override alarm(): void {
      this.#sockets.ring()
    }

    override webSocketMessage(socket: WebSocket, data: string | ArrayBuffer): void {
      this.#sockets.receive(socket, data)
    }

    override webSocketClose(socket: WebSocket, code: number, reason: string): void {
      this.#sockets.closed(socket, code, reason)
    }

    override webSocketError(socket: WebSocket): void {
      this.webSocketClose(socket, 1006, '')
    }
  } as never
}
