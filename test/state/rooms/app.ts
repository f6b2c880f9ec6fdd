import { range, startApp, unique } from '../app.ts'

const sqlite = (className) => ({ className, useSQLite: true })

/** Runs worker.ts for a test file. */
export function startRooms(options = {}) {
  const durableObjects = {
    ROOMS: sqlite('Rooms'),
    SOCKETS: sqlite('Sockets'),
    TOPICS: sqlite('Topics'),
    LEGACY: 'Legacy',
  }
  const app = startApp({ durableObjects, ...options }, 'test/state/rooms/worker.ts')

  return Object.assign(app, {
    lastError: async () => (await app.notes({ what: 'error' })).at(-1),
    /** A room that retains four events, whose snapshot has a part for each row. */
    async openFilled(way, rows, size) {
      const room = app.room('parts')
      const name = unique()
      const { client, frames } = app.connect(way, { query: { object: name } })
      await room.act('fill', rows, size)
      return {
        ...room,
        frames,
        sockets: app.sockets(name),
        watch: (options) => client.watch.$stream(room.where, options),
      }
    },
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

export const numbersIn = async (stream, count) => (await next(stream, count)).map(({ n }) => n)
export const textOf = async (act, id) => (await act('rows')).find((row) => row.id === id)?.text
export const idsOf = (events) => events.map(({ type, row, n }) => row?.id ?? n ?? type)
export const filled = (count) => ['reset', ...range(0, count - 1).map((n) => `${n}`.padStart(4, '0'))]
