// Runs inside a Worker. It imposes on each request the two limits of an invocation that local workerd lacks.
// Only calls through `env` are seen, so a test that needs `fetch` uses a service binding.

/** What the isolate has seen, for a test to read: calls that were past the budget, and those that waited their turn. */
export const subrequests = { refused: 0, queued: 0 }

/** Methods that make a handle and reach nothing. */
const MAKES_HANDLE = new Set(['getByName', 'jurisdiction', 'prepare', 'bind'])
const MAKES_ID = new Set(['idFromName', 'idFromString', 'newUniqueId'])

/** Lets `size` tasks run at once, and the others in turn. */
function createGate(size) {
  const waiting = []
  let running = 0
  return async (task) => {
    if (running < size) running++
    else {
      subrequests.queued++
      await new Promise((resolve) => waiting.push(resolve))
    }
    try {
      return await task()
    } finally {
      if (waiting.length) waiting.shift()()
      else running--
    }
  }
}

/**
 * The `env` of one invocation. Its bindings fail after `subrequests` calls between them, and at most `connections` of
 * those wait for an answer at once. Calls to Durable Objects count towards the first limit only.
 * `spent` is the count so far, for an object to start anew at each of its events.
 */
export function limitEnv(env, { subrequests: budget = 50, connections = 6 } = {}, spent = { count: 0 }) {
  const gate = createGate(connections)

  function limit(binding, isObject) {
    const isNamespace = /DurableObjectNamespace/.test(binding.constructor?.name)
    return new Proxy(binding, {
      get(_, name) {
        const member = binding[name]
        if (typeof member !== 'function' || name === 'constructor') return member
        return (...args) => {
          const call = () => binding[name](...args)
          if (MAKES_ID.has(name)) return call()
          if (isNamespace || MAKES_HANDLE.has(name)) return limit(call(), isNamespace)
          if (++spent.count <= budget) return isObject ? call() : gate(call)
          subrequests.refused++
          return Promise.reject(new Error('Too many subrequests.'))
        }
      },
    })
  }

  return Object.fromEntries(
    Object.entries(env).map(([name, value]) => [name, value && typeof value === 'object' ? limit(value) : value]),
  )
}

/** Wraps a Worker's default export. */
export const withInvocationLimits = (app, limits) => ({
  fetch: (request, env, ctx) => app.fetch(request, limitEnv(env, limits), ctx),
})
