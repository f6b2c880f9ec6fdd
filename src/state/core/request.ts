import { namespaceOf, objectAt } from '../../platforms/cloudflare/binding.ts'
import type { TopicObject } from '../../platforms/cloudflare/key-object-class.ts'
import { stepsToAdd, type Wanted } from '../../platforms/cloudflare/set-up.ts'
import { PAGES, REPLACED, readFrame, SEAT } from '../../platforms/cloudflare/worker-sockets.ts'
import { Interruption, PlannedInterruption } from '../../router/source.ts'
import { expectFlag } from '../../transports/compatibility.ts'
import { answerClose } from '../../transports/ws/worker-socket.ts'
import { familyAt, type TopicAddress } from './definition.ts'
import { RequestDepth } from './depth.ts'
import type { Entry, Extent } from './log.ts'

/** What a topic's events are brought to. */
export interface Sink {
  /** The name by which a presence knows this subscriber. */
  readonly seat?: string
  /** `entries` may skip events or repeat them. The log has all up to `head`. */
  offer(entries: Entry[], head: number): void
  fail(error: unknown): void
}

export interface Link {
  extent: Extent
  close(): unknown
  /** A socket object's: the name under which it listens. */
  token?: string
  /** A Worker's. */
  socket?: WebSocket
}

/** An object's methods as its stub has them. */
export type Remote<T> = {
  [Name in keyof T]: T[Name] extends (...args: infer A) => infer R ? (...args: A) => Promise<Awaited<R>> : never
}

export type Send<T, Target = TopicObject> = (stub: Remote<Target>, depth: number) => Promise<T>

const TOPIC_CLASS: Wanted = {
  what: 'TopicObject',
  className: 'TopicObject',
  code: "export { TopicObject } from 'edgemux/cloudflare'",
}

/** Makes one request to a key's object, on a new stub, since one that has thrown stays broken. */
export async function request<T, Target = TopicObject>(
  env: unknown,
  address: TopicAddress,
  send: Send<T, Target>,
): Promise<T> {
  const { binding, name, key } = address
  const wanted = familyAt(address)?.wanted ?? TOPIC_CLASS
  expectFlag('enhanced_error_serialization', '2026-04-21', 'an error from a Durable Object loses its code')
  const depth = RequestDepth.of(env)
  while (depth?.mustWait) await depth.renewed()
  const stub = objectAt(namespaceOf(env, binding, wanted), `${name}/${key}`, address)
  try {
    return await send(stub as unknown as Remote<Target>, depth?.next ?? 1)
  } catch (cause) {
    if (!/RPC receiver does not implement|does not support RPC/.test((cause as Error | undefined)?.message ?? '')) {
      throw cause
    }
    const fix = `Give it class_name = "${wanted.className}".${stepsToAdd(wanted)}`
    throw new TypeError(`The binding "${binding}" is not ${wanted.what}. ${fix}`, { cause })
  }
}

/** Asks on a subscriber's behalf. Where the platform failed, the client reopens, with backoff. */
export async function ask<T>(answer: Promise<T>): Promise<T> {
  try {
    return await answer
  } catch (cause) {
    const { retryable, overloaded, durableObjectReset } = cause as Record<string, boolean | undefined>
    if (!retryable && !overloaded && !durableObjectReset) throw cause
    throw new Interruption('The topic is out of reach: reopen the stream', { cause })
  }
}

export const replaced = (): Error => new PlannedInterruption('The stream has resumed on another connection')

/** Listens from a Worker, over a socket of its own: a socket cannot be shared between requests. */
export async function linkBySocket(env: unknown, address: TopicAddress, sink: Sink): Promise<Link> {
  const headers = { upgrade: 'websocket', [PAGES]: '1', ...(sink.seat && { [SEAT]: sink.seat }) }
  const upgrade: Send<Response> = (stub, depth) =>
    stub.fetch(new Request('https://edgemux/', { headers: { ...headers, depth: `${depth}` } }))
  const response = await ask(request(env, address, upgrade))
  const socket = response.webSocket
  if (!socket) throw new TypeError(`The binding "${address.binding}" is not a TopicObject`)
  const lost = (): void => sink.fail(new Interruption('The topic has restarted: reopen the stream'))
  socket.accept()
  socket.addEventListener('close', ({ code }) => (code === REPLACED ? sink.fail(replaced()) : lost()))
  socket.addEventListener('error', lost)
  socket.addEventListener('message', ({ data }: MessageEvent<string>) => {
    const { entries, end } = readFrame(data)
    sink.offer(entries, end)
  })
  return {
    extent: JSON.parse(response.headers.get('extent') as string),
    close: () => answerClose(socket, 1000),
    socket,
  }
}
