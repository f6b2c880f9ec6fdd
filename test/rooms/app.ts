import { startApp, unique } from '../cloudflare/app.ts'

const sqlite = (className) => ({ className, useSQLite: true })

/** Runs worker.ts for a test file. */
export function startRooms(options = {}) {
  const durableObjects = {
    ROOMS: sqlite('Rooms'),
    SOCKETS: sqlite('Sockets'),
    TOPICS: sqlite('Topics'),
    LEGACY: 'Legacy',
  }
  const app = startApp({ durableObjects, ...options }, 'test/rooms/worker.ts')

  return Object.assign(app, {
    lastError: async () => (await app.notes({ what: 'error' })).at(-1),
    /** A new room of the definition `room`. */
    room(room = 'board') {
      const where = { room, key: unique() }
      const actOn =
        (client) =>
        (action, ...args) =>
          client.act({ ...where, action, args })
      return {
        where,
        actOn,
        act: actOn(app.http),
        object: app.objectAt('ROOMS', 'Rooms', `${room}/${where.key}`),
        noted: (what) => app.notes({ what, key: where.key }),
      }
    },
  })
}

export async function next(stream, count) {
  const events = []
  while (events.length < count) events.push((await stream.next()).value)
  return events
}

/** Applies an event to a map of rows. */
export function apply(view, event) {
  if (event.type === 'reset') view.clear()
  if (event.type === 'removed') view.delete(event.id)
  for (const { id, text } of event.rows ?? (event.row ? [event.row] : [])) view.set(id, text)
  return view
}

export const rowsIn = (view) => [...view].sort(([a], [b]) => (a < b ? -1 : 1)).map(([id, text]) => ({ id, text }))
