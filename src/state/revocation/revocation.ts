import { RpcError } from '../../messages/error.ts'
import { Context } from '../../router/context.ts'
import type { CallContext } from '../../router/procedure.ts'
import { define, type TopicOptions } from '../core/definition.ts'
import type { BindingOf } from '../core/platform.ts'
import { register } from '../core/registry.ts'
import { request } from '../core/request.ts'
import { restoreWatches, revoked, watchesOf } from './holders.ts'
import type { RevocationRequests } from './part.ts'

export interface RevocationOptions<Binding extends string = string>
  extends Pick<TopicOptions, 'jurisdiction' | 'locationHint'> {
  /** The name of the binding in `env`. On Cloudflare its class is `RevocationObject`, or extends `stateObject()`. */
  binding: Binding
}

/** Ends the streams and sockets that are tied to a key. `defineRevocation` makes one. */
export interface Revocation<Env = unknown> {
  /**
   * Ties a call to keys, so that revoking any of them ends its stream, or the socket that it came on. `call` is the whole
   * argument of a middleware or a handler. Where the keys cannot be watched, or one has been revoked since the request
   * or the socket arrived, this fails the call and rejects.
   */
  watch(call: CallContext & { readonly env: Env }, ...keys: [string, ...string[]]): Promise<void>
  /**
   * Ends the streams and sockets that are tied to a key, wherever they are. Once it has resolved, they get no further
   * event. It bars no one: first change what middleware checks, since clients come back.
   */
  revoke(env: Env, key: string): Promise<void>
  /** @internal */
  readonly '~definition': unknown
}

/**
 * Defines keys, such as a user's or a sign-in's id, by which open streams and sockets can be ended.
 *
 * @example
 * const revocation = defineRevocation<Env>({ binding: 'REVOCATIONS' })
 */
export function defineRevocation<Env = unknown>(
  options: RevocationOptions<unknown extends Env ? string : BindingOf<Env>>,
): Revocation<Env> {
  if (typeof options?.binding !== 'string') throw new TypeError('defineRevocation takes the name of a binding')
  const topic = { ...options, name: 'edgemux:revocation' }
  const definition = register({ ...define(topic, 'Revocation'), restoreWatches })
  const { addressOf } = definition

  return {
    async watch(context, ...keys) {
      if (!(context instanceof Context)) {
        throw new TypeError('watch takes the whole argument of a middleware or a handler, and then the keys')
      }
      const call = context['~call']
      const { root } = call
      try {
        if (!keys.length) throw new TypeError('watch takes one key or more')
        const addresses = keys.map(addressOf)
        const watches = watchesOf(root)
        await Promise.all(addresses.map((address) => watches?.add(address, root)))
        if (watches?.isRevoked) throw revoked()
      } catch (error) {
        // Not left to the rejection, which an app could catch or fail to await, and so go on unwatched.
        root.refuse(error)
        root.abort()
        throw root.signal.reason
      }
    },
    async revoke(env, key) {
      if (await request<boolean, RevocationRequests>(env, addressOf(key), (stub, depth) => stub.revoke(depth))) return
      throw new RpcError(504, 'The revocation is stored, but some streams have not confirmed their end: revoke again')
    },
    '~definition': definition,
  }
}
