import { expect, onTestFinished, test } from 'vitest'
import { gather, KINDS, startGrowthWorker } from './crowds.ts'

/** Enough for the credits among 200 streams to fill an attachment. */
const ROUNDS = { subscriptions: 100, calls: 20, members: 40, watches: 20 }

/**
 * The rows that an operation usually reads and writes in all objects together, whatever the crowd, and the listeners that it
 * adds. docs/reference/costs.md has the same figures.
 */
const COSTS = {
  call: { read: 0, written: 0, listeners: 0 },
  subscribe: { read: 0, written: 1, listeners: 1 },
  event: { read: 5, written: 1, listeners: 0 },
  credit: { read: 0, written: 0, listeners: 0 },
  unsubscribe: { read: 1, written: 1, listeners: -1 },
  join: { read: 7, written: 5, listeners: 1 },
  update: { read: 7, written: 2, listeners: 0 },
  leave: { read: 1, written: 2, listeners: -1 },
  watch: { read: 3, written: 2, listeners: 1 },
  _neighbour: { read: 3, written: 2, listeners: 1 },
  revoke: { read: 11, written: 7, listeners: -1 },
}

/** On average, with the rare ones that empty a full attachment or write a checkpoint of the members. */
const MOST_BYTES = 2000

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length

/** The listeners that a whole crowd has. */
const LISTENERS = { subscriptions: () => 1, calls: () => 0, members: () => 0, watches: (size) => size }

test.for(KINDS.flatMap((kind) => [20, 200].map((size) => [size, kind])))('costs among %i %s', async ([size, kind]) => {
  const server = await startGrowthWorker({ METERED: true })
  onTestFinished(server.stop)
  async function totalsWith(listeners) {
    let totals
    const read = async () => (totals = await (await fetch(`${server.origin}/totals`)).json())
    await expect.poll(read, { interval: 2 }).toMatchObject({ listeners })
    return totals
  }

  const crowd = await gather(server.origin, kind, size)
  const costs = {}
  let before = await totalsWith(LISTENERS[kind](size))
  for (let n = 0; n < ROUNDS[kind]; n++) {
    for (const [name, operate] of crowd.round(n)) {
      await operate()
      const after = await totalsWith(before.listeners + COSTS[name].listeners)
      costs[name] ??= { read: [], written: [], bytes: [] }
      for (const what in costs[name]) costs[name][what].push(after[what] - before[what])
      before = after
    }
  }
  for (const [name, { read, written, bytes }] of Object.entries(costs)) {
    expect.soft(median(read), `${name} reads`).toBeLessThanOrEqual(COSTS[name].read)
    expect.soft(median(written), `${name} writes`).toBeLessThanOrEqual(COSTS[name].written)
    expect.soft(mean(bytes), `the bytes of ${name}`).toBeLessThanOrEqual(MOST_BYTES)
  }
  crowd.close()
  await totalsWith(0)
})
