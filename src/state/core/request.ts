import { Interruption } from '../../router/source.ts'
import { RequestDepth } from './depth.ts'
import type { CoreRequests } from './key-object.ts'
import type { Address, Listening, Sink } from './platform.ts'
import { currentPlatform } from './registry.ts'
import type { SocketObjectScope } from './subscriptions/reader.ts'

/** An object's requests as its stub has them. */
export type Remote<T> = {
  [Name in keyof T]: T[Name] extends (...args: infer A) => infer R ? (...args: A) => Promise<Awaited<R>> : never
}

/** Makes one request to a key's object. */
export async function request<T, Requests = CoreRequests>(
  env: unknown,
  address: Address,
  send: (stub: Remote<Requests>, depth: number) => Promise<T>,
): Promise<T> {
  const depth = RequestDepth.of(env)
  while (depth?.mustWait) await depth.renewed()
  return currentPlatform().request(env, address, (stub) => send(stub as Remote<Requests>, depth?.next ?? 1))
}

/** Asks on a subscriber's behalf. Where the platform failed, the client reopens, with backoff. */
export async function ask<T>(answer: Promise<T>): Promise<T> {
  try {
    return await answer
  } catch (cause) {
    if (!currentPlatform().isPassing(cause)) throw cause
    throw new Interruption('The topic is out of reach: reopen the stream', { cause })
  }
}

/** Listens to a key: through the socket object that holds the subscriber, or else on a socket of its own. */
export function listen(
  env: unknown,
  address: Address,
  sink: Sink,
  socketObject: SocketObjectScope | undefined,
): Promise<Listening> {
  if (socketObject) return socketObject.listen(address, sink)
  return ask(request(env, address, (stub, depth) => currentPlatform().connect(stub, address, sink, depth)))
}

export const headOf = async (env: unknown, address: Address): Promise<string> =>
  `${(await request(env, address, (stub, depth) => stub.extent(depth))).head}`
