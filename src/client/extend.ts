// How a plugin's methods get onto a client. `edgemux/plugins` and `edgemux/query` import this, and the client does not.
import type { EventStream } from './calls/stream.ts'
import type { CallOptions, StreamOptions } from './options.ts'
import { isReservedKey, opaque } from './proxy.ts'
import type { SafeResult } from './typed.ts'

/** A procedure or stream of a client, with the methods of earlier plugins. Its caller's types are already checked. */
export interface Callable {
  (params?: unknown, options?: CallOptions): Promise<unknown>
  $safe(params?: unknown, options?: CallOptions): Promise<SafeResult<unknown, Record<never, never>>>
  $stream(params?: unknown, options?: StreamOptions): EventStream<unknown>
  // biome-ignore lint/suspicious/noExplicitAny: whatever else it has, which only the plugin can know
  readonly [member: `$${string}`]: any
}

export interface Named {
  /** Such as `books.getBook`, or `books` for its group. The root has the empty name. */
  readonly name: string
  readonly callable: Callable
}

type Members = Record<string | symbol, unknown>

/** Asks a plugin for its methods. Without a `$`, one would hide a procedure of the same name. */
export function methodsOf<T extends Named>(plugin: (target: T) => object | undefined, target: T): Members {
  const methods = plugin(target) ?? {}
  const stray = Object.keys(methods).find((key) => !key.startsWith('$'))
  if (stray !== undefined) throw new TypeError(`The name of a plugin's method starts with $: rename "${stray}"`)
  return methods as Members
}

/**
 * A view of a client in which every name also has a plugin's methods. All else is the client's own, whatever it has. A
 * client knows its procedures only as types, so the plugin is asked when a `$` member of a name is first read.
 */
export function extendClient(client: object, plugin: (target: Named) => object | undefined): object {
  function viewOf(name: string, original: () => unknown): object {
    const children = new Map<string, object>()
    const memberOf = (key: string | symbol): unknown => (original() as Members | undefined)?.[key]
    let methods: Members | undefined
    const target = {
      name,
      get callable() {
        return original() as Callable
      },
    }

    function call(...args: unknown[]): unknown {
      if (typeof target.callable !== 'function') throw new TypeError(`The client has no procedure "${name}"`)
      return Reflect.apply(target.callable, undefined, args)
    }

    // The root is no function, which `useState` and its kin would call.
    return new Proxy(opaque(name ? call : {}), {
      get(own, key) {
        if (typeof key === 'string' && key.startsWith('$')) {
          methods ??= methodsOf(plugin, target)
          return Object.hasOwn(methods, key) ? methods[key] : memberOf(key)
        }
        if (typeof key === 'symbol' || isReservedKey(key, !!name)) return Reflect.get(own, key) ?? memberOf(key)
        const child = children.get(key) ?? viewOf(name ? `${name}.${key}` : key, () => memberOf(key))
        children.set(key, child)
        return child
      },
    })
  }
  return viewOf('', () => client)
}
