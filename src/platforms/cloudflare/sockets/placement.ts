import type { Context } from 'hono'
import { weighPlain } from '../../../state/core/plain.ts'
import { waitUntil } from '../../../transports/lifetime.ts'
import type { AdmittedSocket, Choice, DurableOptions } from '../../../transports/ws/durable.ts'
import { namespaceOf, objectAt } from '../binding.ts'
import { declared, socketClass } from '../set-up.ts'

/** How `onOpen` closed a connection. A socket object answers the upgrade with this in place of a socket. */
export interface Refusal {
  code: number | undefined
  reason: string | undefined
}

/** What the Worker asks of a socket object. */
export interface SocketObjectRequests {
  /** Announces an upgrade, which `fetch` then brings under the identity's id. Only RPC can carry any `ctx` whole. */
  admit(admitted: AdmittedSocket): void | Promise<void>
  fetch(request: Request): Promise<Response>
}

const unstorable = (path: string): string =>
  `${path} cannot be stored with a durable socket. Return plain data from context(), and make clients and other live ` +
  'objects in middleware'

/** Done here, since workerd leaves the link open when an object closes a socket that has had no message. */
function refuse({ code, reason }: Refusal): Response {
  const { 0: client, 1: socket } = new WebSocketPair()
  socket.accept()
  socket.close(code, reason)
  return new Response(null, { status: 101, webSocket: client })
}

const chosen = <T extends string>(option: T | Choice<T> | undefined, c: Context): ReturnType<Choice<T>> =>
  typeof option === 'function' ? option(c) : option

/** In a `stateObject`, the name of every key's object has a slash, and none has this prefix. */
const apartFromKeys = (name: string): string => (declared.stateObject && name.includes('/') ? `sockets@${name}` : name)

/** Hands an admitted upgrade to a socket object. */
export async function holdInObject(c: Context, admitted: AdmittedSocket, options: DurableOptions): Promise<Response> {
  const { binding, shards = 4, key } = options
  const { identity } = admitted
  const namespace = namespaceOf(c.env, binding, socketClass)
  weighPlain(identity.ctx, 'ctx', unstorable)
  const colo = (c.req.raw.cf as { colo?: string } | undefined)?.colo ?? 'local'
  const jurisdiction = await chosen(options.jurisdiction, c)
  const locationHint = await chosen(options.locationHint, c)
  // An object stays where it was made, so a hint needs shards of its own to have any effect.
  const group = locationHint ? `${colo}:${locationHint}` : colo
  const name = key ? await key(c) : `${group}:${Math.floor(Math.random() * shards)}`
  if (typeof name !== 'string') throw new TypeError('durable.key must return a string')

  const stub = objectAt(namespace, apartFromKeys(name), {
    jurisdiction,
    locationHint,
  }) as unknown as SocketObjectRequests
  await stub.admit(admitted)
  const upgrade = stub.fetch(new Request(`https://edgemux/${identity.id}`, { headers: { upgrade: 'websocket' } }))
  // Cancelled by a client that leaves, it would leave the object with a socket that never closes.
  waitUntil(c, Promise.allSettled([upgrade]))
  const response = await upgrade
  if (response.ok) return refuse(await response.json())
  if (!response.webSocket) throw new Error(`The socket object refused an upgrade: ${await response.text()}`)
  // The object's own response has immutable headers, which middleware such as cors() would trip over.
  return new Response(null, { status: 101, webSocket: response.webSocket })
}
