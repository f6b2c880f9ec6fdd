// Runs inside a Worker. It imposes the bound on how deeply requests may cause requests, which local workerd lacks:
//
//   export class Topics extends objectWithDepthLimit(TopicObject) {}
//   export default withDepthLimit(app)
//
// Wrap every object class that is called, and wrap it last. As in workerd's accounting, an object's requests count as
// made by the newest event that it has had, and an alarm or a socket's message starts a new chain. A stub that is kept
// is given no credit for its age, which is the harsher reading. Only calls to Durable Objects are seen.
import { withEnv } from 'cloudflare:workers'

/** Public reports put the bound at about eight round trips. */
export const MAX_DEPTH = 16

/** What the isolate has seen, for a test to read. */
export const depths = { deepest: 0, refused: 0 }

const HEADER = 'modelled-depth'
const MAKES_STUB = new Set(['get', 'getByName'])

function limitStub(stub, caller) {
  async function call(method, args) {
    const depth = caller.depth + 1
    depths.deepest = Math.max(depths.deepest, depth)
    if (depth > MAX_DEPTH) {
      depths.refused++
      throw new Error('Subrequest depth limit exceeded.')
    }
    if (method !== 'fetch') return stub.callAtDepth(depth, method, args)
    const request = new Request(...args)
    request.headers.set(HEADER, depth)
    return stub.fetch(request)
  }
  return new Proxy(stub, {
    get: (_, name) =>
      ['id', 'name', 'then', 'constructor'].includes(name) ? stub[name] : (...args) => call(name, args),
  })
}

function limitNamespace(namespace, caller) {
  return new Proxy(namespace, {
    get(_, name) {
      if (typeof namespace[name] !== 'function' || name === 'constructor') return namespace[name]
      return (...args) => {
        const made = namespace[name](...args)
        if (name === 'jurisdiction') return limitNamespace(made, caller)
        return MAKES_STUB.has(name) ? limitStub(made, caller) : made
      }
    },
  })
}

const isNamespace = (binding) => /DurableObjectNamespace/.test(binding?.constructor?.name)
const limitEnv = (env, caller) =>
  Object.fromEntries(
    Object.entries(env).map(([name, binding]) => [
      name,
      isNamespace(binding) ? limitNamespace(binding, caller) : binding,
    ]),
  )

/** Wraps a Worker's default export. */
export const withDepthLimit = (app) => ({
  fetch(request, env, ctx) {
    const limited = limitEnv(env, { depth: 1 })
    return withEnv(limited, () => app.fetch(request, limited, ctx))
  },
})

/** Wraps a Durable Object's class. */
export const objectWithDepthLimit = (Base) =>
  class extends Base {
    #caller
    constructor(ctx, env) {
      const caller = { depth: 1 }
      super(ctx, limitEnv(env, caller))
      this.#caller = caller
    }
    #at(depth, run) {
      this.#caller.depth = depth
      return withEnv(this.env, run)
    }
    callAtDepth(depth, method, args) {
      return this.#at(depth, () => this[method](...args))
    }
    fetch(request) {
      return this.#at(Number(request.headers.get(HEADER) ?? 1), () => super.fetch(request))
    }
    alarm(info) {
      return this.#at(1, () => super.alarm(info))
    }
    webSocketMessage(socket, data) {
      return this.#at(1, () => super.webSocketMessage(socket, data))
    }
  }
