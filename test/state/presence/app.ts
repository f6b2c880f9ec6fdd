import { applyPresence } from 'edgemux/client'
import { expect } from 'vitest'
import { startApp, unique } from '../app.ts'

export const memberOf = (n, more) => ({ n, at: new Date(n), ...more })

/** Reads a stream to its end. `members` is what its events add up to. */
export function follow(stream) {
  const view = { members: {}, events: [], close: () => stream.return() }
  view.ended = (async () => {
    for await (const event of stream) {
      view.events.push(event)
      view.members = applyPresence(view.members, event)
    }
  })().catch((error) => (view.error = error))
  return Object.assign(view, {
    shows: (members) => expect.poll(() => view.error ?? view.members).toEqual(members),
    /** Whether any event has lacked the member since it was first shown. */
    sawLeave(id) {
      let members = {}
      return view.events.some((event) => {
        const had = Object.hasOwn(members, id)
        members = applyPresence(members, event)
        return had && !Object.hasOwn(members, id)
      })
    },
  })
}

export function startPresenceApp(options = {}) {
  const durableObjects = {
    SOCKETS: { className: 'Sockets', useSQLite: true },
    TOPICS: { className: 'Topics', useSQLite: true },
  }
  const app = startApp({ durableObjects, ...options }, 'test/state/presence/worker.ts')

  /** A new key of one of the Worker's presences. */
  app.key = (presence) => {
    const where = { presence, key: unique() }
    return {
      where,
      object: app.topic(where.key, `presence@${presence}`),
      update: (id, value) => app.http.update({ ...where, id, value }),
      list: async () => Object.fromEntries(await app.http.list(where)),
      /** Joins on a client of its own, and waits for the first event. A `direct` one does not go through the relay. */
      async join(way, id, value = memberOf(0), { direct, procedure = 'join', query, ...options } = {}) {
        const object = unique()
        const origin = direct ? app.server.origin : undefined
        const connection = app.connect(way, { origin, query: { object, ...query }, ...options })
        const view = follow(connection.client[procedure].$stream({ ...where, id, value }))
        await expect.poll(() => view.error ?? view.events.length, { interval: 5 }).toBeTruthy()
        return Object.assign(view, connection, { host: app.sockets(object) })
      },
    }
  }
  return app
}
