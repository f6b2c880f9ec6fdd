import { getEventListeners } from 'node:events'
import { createRouter, pushStream, withId } from 'edgemux'
import { createClient } from 'edgemux/client'
import * as fc from 'fast-check'
import { afterEach, expect, test, vi } from 'vitest'
import * as z from 'zod'
import { Connection } from '../../src/transports/ws/connection.ts'
import { connectionFeatures } from '../../src/transports/ws/preset.ts'
import { rpc } from '../support/dispatch.ts'
import { check } from './seeds.ts'

afterEach(() => vi.useRealTimers())

/**
 * A client and a server joined by links that deliver a frame only when told to, under a clock that moves only when told
 * to, so that a seed fixes the order of everything.
 */
function createWorld() {
  const world = { links: [], runs: [], held: new Set(), sources: 0 }
  const hold = ({ params, signal }) =>
    new Promise((resolve) => {
      const release = () => resolve(world.held.delete(release) && params)
      world.runs.push(params)
      world.held.add(release)
      signal.addEventListener('abort', release)
    })
  const count = ({ lastEventId = '0' }) =>
    pushStream(({ push }) => {
      world.sources++
      for (let n = Number(lastEventId) + 1; n <= 40; n++) push(withId(n, `${n}`))
      return () => world.sources--
    })
  const table = {
    hold: rpc.procedure({ params: z.int(), handler: hold }),
    count: rpc.stream({ handler: count, maxAge: 700 }),
  }
  const router = createRouter(table, { limits: { maxInFlight: 3 }, heartbeatInterval: 400 })

  class Link {
    readyState = 1
    up = []
    down = []
    constructor() {
      const socket = { send: (frame) => this.down.push(frame), close: () => this.drop() }
      this.server = new Connection({
        router,
        socket,
        identity: { id: '', headers: {} },
        hooks: {},
        features: connectionFeatures(),
      })
      this.server.open()
      world.links.push(this)
    }
    send = (frame) => this.up.push(frame)
    close = () => this.drop()
    deliverUp = () => this.readyState === 1 && this.up.length && this.server.receive(this.up.shift())
    deliverDown = () => this.readyState === 1 && this.down.length && this.onmessage?.({ data: this.down.shift() })
    drop() {
      if (this.readyState === 3) return
      this.readyState = 3
      this.server.closed(1006, '')
      this.onclose?.({ code: 1006, reason: '' })
    }
  }
  const fetch = () => Promise.reject(new Error('There is no HTTP here'))
  const client = createClient({ baseUrl: 'http://127.0.0.1', WebSocket: Link, fetch, backoff: { min: 0, max: 0 } })
  return Object.assign(world, { client })
}

const STEPS = [
  'call',
  'call',
  'stream',
  'read',
  'abort',
  'finish',
  'up',
  'up',
  'up',
  'down',
  'down',
  'down',
  'drop',
  'wait',
]

async function play(steps) {
  const world = createWorld()
  const jobs = []
  const nth = (list, n) => list[n % list.length]

  function begin(run) {
    const job = { controller: new AbortController(), settled: false }
    run({ transport: 'ws', signal: job.controller.signal }, job)
      .catch((error) => {
        job.error = error
      })
      .then(() => {
        job.settled = true
      })
    jobs.push(job)
  }

  const actions = {
    call() {
      const number = jobs.length
      begin(async (options) => expect(await world.client.hold(number, options)).toBe(number))
    },
    stream: () =>
      begin(async (options, job) => {
        let expected = 1
        for await (const n of world.client.count.$stream(undefined, options)) {
          expect(n).toBe(expected++)
          if (n === 40) return
          if (n % 10 === 0) await new Promise((resolve) => Object.assign(job, { read: resolve }))
        }
        expect.unreachable('The stream ended early')
      }),
    read: (n) => nth(jobs, n)?.read?.(),
    abort: (n) => nth(jobs, n)?.controller.abort('aborted'),
    finish: (n) => nth([...world.held], n)?.(),
    up: () => world.links.at(-1)?.deliverUp(),
    down: () => world.links.at(-1)?.deliverDown(),
    drop: () => world.links.at(-1)?.drop(),
    wait: (n) => vi.advanceTimersByTimeAsync(n * 100),
  }

  for (const [step, n, settle] of steps) {
    await actions[step](n)
    if (settle) await vi.advanceTimersByTimeAsync(0)
  }
  // Then the network behaves, until all is done and every frame has arrived.
  const isQuiet = () => world.links.every(({ readyState, up, down }) => readyState === 3 || !(up.length + down.length))
  for (let round = 0; round < 2000 && !(jobs.every(({ settled }) => settled) && isQuiet() && round > 2); round++) {
    for (const job of jobs) job.read?.()
    for (const step of ['up', 'finish', 'down']) actions[step](0)
    await vi.advanceTimersByTimeAsync(1)
  }
  return { world, jobs }
}

test('calls, cancels, drops and resumes in any order leave nothing behind on either side', async () => {
  const steps = fc.array(fc.tuple(fc.constantFrom(...STEPS), fc.nat(9), fc.boolean()), { maxLength: 80, size: 'max' })
  const property = fc.asyncProperty(steps, async (given) => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'Date'] })
    const { world, jobs } = await play(given)

    for (const { settled, error, controller } of jobs) {
      expect(settled).toBe(true)
      if (error && error !== 'aborted') expect(error).toMatchObject({ name: 'RpcError', code: 0 })
      expect(getEventListeners(controller.signal, 'abort')).toEqual([])
    }
    expect(world.runs).toEqual([...new Set(world.runs)])
    expect([world.held.size, world.sources]).toEqual([0, 0])
    for (const { server } of world.links) expect(server.calls.size).toBe(0)

    // A client that still counted a call as under way would hold one of these back.
    const last = [-1, -2, -3].map((n) => world.client.hold(n, { transport: 'ws' }).catch(() => {}))
    for (let round = 0; round < 10; round++) {
      await vi.advanceTimersByTimeAsync(1)
      world.links.at(-1).deliverUp()
      world.links.at(-1).deliverDown()
    }
    expect(world.held.size).toBe(3)

    world.client.$close()
    await Promise.all(last)
    await vi.advanceTimersByTimeAsync(0)
    expect(vi.getTimerCount()).toBe(0)
    vi.useRealTimers()
  })
  await check(property, 150)
})
