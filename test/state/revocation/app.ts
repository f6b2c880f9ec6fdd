import { expect } from 'vitest'
import { startApp, unique } from '../app.ts'

const objects = { SOCKETS: 'Sockets', TOPICS: 'Topics', REVOCATIONS: 'Revocations' }
const durableObjects = Object.fromEntries(
  Object.entries(objects).map(([binding, className]) => [binding, { className, useSQLite: true }]),
)

export function startRevocationApp() {
  const app = startApp({ durableObjects }, 'test/state/revocation/worker.ts')

  return Object.assign(app, {
    keyObject: (key) => app.objectAt('REVOCATIONS', 'Revocations', `edgemux:revocation/${key}`),
    held: (gate) => expect.poll(() => app.count({ what: 'held', gate })).toBeGreaterThan(0),
    count: async (pattern) => (await app.notes(pattern)).length,

    /** A new sign-in, whose token goes with each call, or with `inContext` to the adapter's `context`. */
    signIn(way, { user = unique(), inContext = false, object = unique(), padding = 0 } = {}) {
      const signIn = unique()
      const token = `${user}.${signIn}`
      const headers = inContext ? { as: token } : { token }
      const query = { object, padding, ...(inContext && { as: token }) }
      return { user, signIn, token, object: app.sockets(object), ...app.connect(way, { headers, query }) }
    },
  })
}
