import { beforeEach } from 'vitest'
import { startApp, unique } from '../app.ts'

/** Runs data-worker.ts for a test file. Each test begins with a room that has `migrations`. */
export function startDataRooms(migrations = []) {
  const objects = { ROOMS: { className: 'Rooms', useSQLite: true }, SOCKETS: { className: 'Sockets', useSQLite: true } }
  const app = startApp({ durableObjects: objects }, 'test/state/rooms/data-worker.ts')
  beforeEach(() => app.http.deploy({ migrations }))

  return Object.assign(app, {
    lastError: async () => (await app.notes({ what: 'error' })).at(-1).message,
    room({ ageing } = {}) {
      const key = unique()
      const together = (...calls) => app.http.together({ key, calls, ageing })
      return {
        key,
        together,
        /** Runs steps as one action, and answers with the result of the last. */
        async run(...steps) {
          const [{ result, message, code }] = await together(steps)
          if (message) throw Object.assign(new Error(message), { code })
          return result
        },
        object: app.objectAt('ROOMS', 'Rooms', `${ageing ? 'ageing' : 'data'}/${key}`),
        noted: (what) => app.notes({ what, key }),
      }
    },
  })
}

export async function alarmAfterWaking({ run, object }) {
  await object.evict()
  await run('SELECT 1')
  return (await object.stored()).alarm
}
