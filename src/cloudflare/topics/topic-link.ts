import { Interruption } from '../../router/source.ts'
import { answerClose } from '../../transports/ws/worker-socket.ts'
import { namespaceOf } from '../binding.ts'
import type { Entry, Extent } from './log.ts'
import type { TopicObject } from './topic-object.ts'

/** Names one topic key. */
export interface TopicAddress {
  binding: string
  name: string
  key: string
}

/** What a topic's events are brought to. */
export interface Sink {
  /** `entries` may skip events or repeat them. The log has all up to `head`. */
  offer(entries: Entry[], head: number): void
  fail(error: unknown): void
}

export interface Link {
  extent: Extent
  close(): unknown
}

/** A new stub each time, since one that has thrown stays broken. */
export function stubOf(env: unknown, { binding, name, key }: TopicAddress): DurableObjectStub<TopicObject> {
  const namespace = namespaceOf(env, binding, 'TopicObject') as unknown as DurableObjectNamespace<TopicObject>
  return namespace.get(namespace.idFromName(`${name}/${key}`))
}

/** Asks a topic object on a subscriber's behalf. Where the platform failed, the client reopens, with backoff. */
export async function ask<T>(request: Promise<T>): Promise<T> {
  try {
    return await request
  } catch (cause) {
    const { retryable, overloaded, durableObjectReset } = cause as Record<string, boolean | undefined>
    if (!retryable && !overloaded && !durableObjectReset) throw cause
    throw new Interruption('The topic is out of reach: reopen the stream', { cause })
  }
}

/** Listens from a Worker, over a socket of its own: a socket cannot be shared between requests. */
export async function linkBySocket(env: unknown, address: TopicAddress, sink: Sink): Promise<Link> {
  const response = await ask(stubOf(env, address).fetch('https://edgemux/', { headers: { upgrade: 'websocket' } }))
  const socket = response.webSocket
  if (!socket) throw new TypeError(`The binding "${address.binding}" is not a TopicObject`)
  const lost = (): void => sink.fail(new Interruption('The topic has restarted: reopen the stream'))
  socket.accept()
  socket.addEventListener('close', lost)
  socket.addEventListener('error', lost)
  socket.addEventListener('message', ({ data }: MessageEvent<string>) => {
    const space = data.indexOf(' ')
    const id = Number(data.slice(0, space))
    sink.offer([[id, data.slice(space + 1)]], id)
  })
  return {
    extent: JSON.parse(response.headers.get('extent') as string),
    close: () => answerClose(socket, 1000),
  }
}
