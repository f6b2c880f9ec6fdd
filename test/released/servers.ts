import { startWorker } from '../support/workerd.ts'

const SERVER_ENTRIES = ['edgemux', 'edgemux/http', 'edgemux/ws', 'edgemux/cloudflare']
export const AS_RELEASED = Object.fromEntries(
  SERVER_ENTRIES.map((entry) => [entry, './test/released/frozen/server.js']),
)

/** Runs worker.ts on today's source, or with `AS_RELEASED` on the release. */
export const startServer = (alias = {}) =>
  startWorker('test/released/worker.ts', { alias, objects: { SOCKETS: 'Sockets', TOPICS: 'Topics' } })

/** Runs later-worker.ts, which has what the release lacks. */
export const startLaterServer = () =>
  startWorker('test/released/later-worker.ts', { objects: { SOCKETS: 'Sockets', TOPICS: 'Topics', ROOMS: 'Rooms' } })

export { eventOf } from './event.ts'
