import { startWorker } from '../support/workerd.ts'

/** The class behind each binding. The first release has only the first two. */
export const OBJECTS = { SOCKETS: 'Sockets', TOPICS: 'Topics', ROOMS: 'Rooms', REVOCATIONS: 'Revocations' }

/** Runs the Worker of the suite `since` on a release, or else on today's source. */
export function startServer({ since = 1, release, bindings } = {}) {
  const { SOCKETS, TOPICS } = OBJECTS
  const objects = since === 1 ? { SOCKETS, TOPICS } : OBJECTS
  return startWorker(`test/released/since-${since}/worker.ts`, { alias: release?.alias, objects, bindings })
}

/** Takes an object out of memory, and leaves its sockets open. */
export const evict = (server, binding, name) =>
  server.miniflare.unsafeEvictDurableObject('app', OBJECTS[binding], { name, webSockets: 'hibernate' })
