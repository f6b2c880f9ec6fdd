import { createClient } from 'edgemux/client'
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest'
import WebSocket from 'ws'
import { startRelay } from '../support/relay.ts'
import { startWorker } from '../support/workerd.ts'

export const [SSE, WORKER, DURABLE] = ['SSE', 'a Worker socket', 'a durable socket']
/** The local platform has one kind of socket, which serves where a test asks for either. */
export const WAYS = process.env.PLATFORM === 'local' ? [SSE, WORKER] : [SSE, WORKER, DURABLE]

export const unique = () => crypto.randomUUID()
export const range = (from, to) => Array.from({ length: to - from + 1 }, (_, at) => from + at)

/** The `n` of a stream's next events. */
export async function take(stream, count) {
  const taken = []
  while (taken.length < count) taken.push((await stream.next()).value.n)
  return taken
}

/** Opens a stream and waits until it has its cursor. The result's `first` is the promise of its first event's `n`. */
export async function started(stream) {
  const first = stream.next().then(({ value }) => value?.n)
  first.catch(() => {})
  await expect.poll(() => stream.lastEventId).toBeDefined()
  return Object.assign(stream, { first })
}

async function startServer(entry, options) {
  if (process.env.PLATFORM === 'local')
    return (await import('../platforms/local/stand-ins/server.ts')).start(entry, options)
  const server = await startWorker(entry, options)
  const evict = ({ className, name }) =>
    server.miniflare.unsafeEvictDurableObject('app', className, { name, webSockets: 'hibernate' })
  return Object.assign(server, { evict })
}

/** Runs a Worker for a test file, behind a relay: in workerd, or in the project `local` on the local platform. */
export function startApp(options = {}, entry = 'test/state/topics/worker.ts') {
  const app = {}
  beforeAll(async () => {
    app.server = await startServer(entry, {
      durableObjects: {
        SOCKETS: { className: 'Sockets', useSQLite: true },
        TOPICS: { className: 'Topics', useSQLite: true },
        LEGACY_SOCKETS: 'LegacySockets',
        LEGACY_TOPICS: 'LegacyTopics',
      },
      ...options,
    })
    app.relay = await startRelay(app.server.origin)
    app.http = createClient({ baseUrl: `${app.server.origin}/rpc` })
  })
  afterAll(() => Promise.all([app.relay.stop(), app.server.stop()]))

  function objectAt(binding, className, name) {
    async function ask(method, argument) {
      const body = JSON.stringify({ binding, name, method, argument })
      return (await fetch(`${app.server.origin}/object`, { method: 'POST', body })).json()
    }
    const id = async () => (await ask()).id
    return {
      id,
      call: async (method, argument) => (await ask(method, argument)).result,
      stored: async () => (await ask('stored')).result,
      /** How many notes of a kind it has left. Asking does not wake it. */
      count: async (what) => (await app.notes({ what, id: await id() })).length,
      evict: () => app.server.evict({ binding, className, name }),
    }
  }

  return Object.assign(app, {
    objectAt,
    topic: (key, topic = 'log') => objectAt('TOPICS', 'Topics', `${topic}/${key}`),
    sockets: (name) => objectAt('SOCKETS', 'Sockets', name),
    url: (path, query = {}, origin = app.relay.origin) => `${origin}/rpc/${path}?${new URLSearchParams(query)}`,

    async subscribersOf(key) {
      const { kv, sockets } = await app.topic(key).stored()
      return sockets + Object.keys(kv).filter((name) => name.startsWith('edgemux:listener:')).length
    },

    async notes(pattern) {
      const notes = await (await fetch(`${app.server.origin}/notes`)).json()
      return notes.filter((note) => Object.entries(pattern).every(([key, value]) => note[key] === value))
    },

    /** A client that is closed with its test. `frames` has all that it received, and `sockets` all that it opened. */
    connect(way, { query, origin = app.relay.origin, ...options } = {}) {
      const frames = []
      const sockets = []
      const client = createClient({
        baseUrl: `${origin}/rpc`,
        wsConnectionUrl: app.url(way === DURABLE ? 'durable' : 'ws', { object: unique(), ...query }, origin),
        transport: way === SSE ? 'http' : 'ws',
        backoff: { min: 10, max: 100 },
        WebSocket: class extends WebSocket {
          constructor(url) {
            super(url, { headers: { cookie: 'session=1' } })
            sockets.push(this.on('message', (frame) => frames.push(`${frame}`)))
          }
        },
        ...options,
      })
      onTestFinished(() => client.$close())
      return { client, frames, sockets }
    },
  })
}
