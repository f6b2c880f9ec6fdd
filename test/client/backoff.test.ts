import { createClient } from 'edgemux/client'
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest'

beforeEach(() => vi.useFakeTimers())
afterEach(() => vi.useRealTimers())

const MINUTE = 60_000
const failure = (message) => JSON.stringify({ code: 503, message })
const AGED = failure('The stream is past its maxAge: reopen it')
const message = (type, id, rest = '\n') => `ARRIRPC/0.0.8 ${type}\nreq-id: ${id}\n${rest}`

/**
 * A server on a clock that moves only when told to. Each stream starts, and `after` milliseconds later is told to reopen
 * with `reopen`, or else dropped. `times` has when each stream, and each socket, was asked for.
 */
function connect(transport, { after = 0, reopen, refuses } = {}) {
  const times = { streams: [], sockets: [] }
  async function fetch(url) {
    if (url.endsWith('/ping')) return Response.json(1)
    times.streams.push(performance.now())
    const body = new ReadableStream({
      start(controller) {
        controller.enqueue(Buffer.from('event: start\nid: 1\ndata: {}\n\n'))
        const end = () => controller.enqueue(Buffer.from(`event: reopen\ndata: ${reopen}\n\n`))
        setTimeout(reopen ? end : () => controller.close(), after)
      },
    })
    return new Response(body, { headers: { 'content-type': 'text/event-stream' } })
  }
  class WebSocket {
    readyState = 1
    constructor() {
      times.sockets.push(performance.now())
      setTimeout(() => (refuses ? this.onclose({}) : this.onmessage({ data: 'ARRIRPC/0.0.8 CONNECTION_START' })))
    }
    send(frame) {
      const id = /req-id: (\d+)/.exec(frame)[1]
      if (frame.includes(' CLOSE')) return
      times.streams.push(performance.now())
      this.onmessage({ data: message('ES_START', id, 'event-id: 1\n\n') })
      const end = () => this.onmessage({ data: message('FAILURE', id, `edgemux-reopen: true\n\n${reopen}`) })
      setTimeout(reopen ? end : () => this.onclose({}), after)
    }
    close() {}
  }
  const client = createClient({ baseUrl: 'http://127.0.0.1', transport, fetch, WebSocket, onFallback() {} })
  onTestFinished(client.$close)
  return { client, times }
}

const gapsOf = (times) => times.slice(1).map((time, at) => time - times[at])

async function gapsWithin(ms, transport, behaviour) {
  const { client, times } = connect(transport, behaviour)
  await Promise.all([client.feed.$stream().opened, vi.advanceTimersByTimeAsync(ms)])
  client.$close()
  return gapsOf(times.streams)
}

const LOOPS = [
  ['dropped', {}],
  ['told that its topic restarted', { reopen: failure('The topic has restarted') }],
  ['past its maxAge', { reopen: AGED }],
].flatMap((loop) => ['http', 'ws'].map((transport) => [...loop, transport]))

test.for(LOOPS)(
  'a stream that starts and is at once %s backs off, with jitter (%j, %s)',
  async ([, loop, transport]) => {
    const gaps = await gapsWithin(2 * MINUTE, transport, loop)
    expect(gaps.length).toBeGreaterThan(12)
    for (const [at, gap] of gaps.entries()) {
      const most = Math.min(10_000, 250 * 2 ** at)
      expect(gap).toBeGreaterThanOrEqual(most / 2 - 1)
      expect(gap).toBeLessThanOrEqual(most + 5)
    }
    expect(new Set(gaps.slice(6)).size).toBeGreaterThan(2)
  },
)

test.for(['http', 'ws'])('over %s, maxAge reopens a stream at once', async (transport) => {
  const gaps = await gapsWithin(5000, transport, { after: 200, reopen: AGED })
  expect(gaps).toEqual(Array(gaps.length).fill(200))
  expect(gaps.length).toBeGreaterThan(20)
})

test.for(['http', 'ws'])('over %s, a stream that stayed up starts its backoff afresh', async (transport) => {
  const gaps = await gapsWithin(MINUTE, transport, { after: 6000 })
  expect(gaps.length).toBeGreaterThan(8)
  expect(Math.max(...gaps)).toBeLessThanOrEqual(6000 + 255)
})

test('calls that fall back to HTTP do not each try the socket', async () => {
  const { client, times } = connect('ws', { refuses: true })
  for (let n = 0; n < 200; n++) await Promise.all([client.ping(), vi.advanceTimersByTimeAsync(50)])
  expect(times.sockets.length).toBeGreaterThan(2)
  expect(times.sockets.length).toBeLessThan(9)
})
