import type { Schema } from '../schema/standard.ts'
import type { Builder } from './builder-types.ts'
import type { Built } from './mistakes.ts'
import { paramsGuard } from './params-guard.ts'
import type { App, Definition, ErrorSchemas, Middleware } from './procedure.ts'

type Options = Omit<Definition, 'middleware' | 'stream'> & { stream?: boolean }

function builderOf(middleware: readonly Middleware[], errors: ErrorSchemas): object {
  // A contract's entry says `stream` itself, and `createRouter` compares that with what was built.
  const define =
    (stream: boolean) =>
    (options: Options): Built => ({
      '~definition': { ...options, stream, middleware, errors: { ...errors, ...options.errors } },
      '~options': options,
    })
  return {
    use(first: Middleware | Schema, second?: Middleware) {
      // As a callback of `map`, it is also given an index.
      const added = typeof second === 'function' ? [paramsGuard(first as Schema), second] : [first as Middleware]
      return builderOf([...middleware, ...added], errors)
    },
    errors: (added: ErrorSchemas) => builderOf(middleware, { ...errors, ...added }),
    procedure: define(false),
    stream: define(true),
  }
}

/**
 * Starts a builder of procedures.
 *
 * @example
 * const rpc = createRpc<{ Bindings: Env }>()
 * const ping = rpc.procedure({ handler: () => 'pong' })
 */
export function createRpc<A extends App = App>(): Builder<A, NonNullable<A['Context']>, Record<never, never>> {
  return builderOf([], {}) as never
}
