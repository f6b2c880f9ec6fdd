// Runs inside a Worker. It imposes the limits of an invocation and that of request depth together:
//
//   export class Topics extends objectWithLimits(TopicObject, { subrequests: 1000 }) {}
//   export default withLimits(app, { subrequests: 50 })
import { objectWithDepthLimit, withDepthLimit } from './depth.ts'
import { limitEnv, withInvocationLimits } from './invocation.ts'

/** Each starts an object's budget anew. Every call of a method comes through the first. */
const EVENTS = ['callAtDepth', 'fetch', 'alarm', 'webSocketMessage', 'webSocketClose', 'webSocketError']

/** Wraps a Worker's default export. */
export const withLimits = (app, limits) => withInvocationLimits(withDepthLimit(app), limits)

/** Wraps a Durable Object's class. */
export function objectWithLimits(Base, limits) {
  const Deep = objectWithDepthLimit(Base)
  const budgets = new WeakMap()
  class Limited extends Deep {
    constructor(ctx, env) {
      const spent = { count: 0 }
      super(ctx, limitEnv(env, limits, spent))
      budgets.set(ctx, spent)
    }
  }
  for (const event of EVENTS.filter((name) => Deep.prototype[name])) {
    Limited.prototype[event] = function (...args) {
      // A constructor may close the sockets that it finds.
      Object.assign(budgets.get(this.ctx) ?? {}, { count: 0 })
      return Deep.prototype[event].apply(this, args)
    }
  }
  return Limited
}
