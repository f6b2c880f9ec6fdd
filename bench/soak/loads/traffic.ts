import { setTimeout as sleep } from 'node:timers/promises'
import { type SoakClient, type Trial, WAYS, type Way } from '../trial.ts'
import { inBatches, type Load, nameOf, PATIENT, times } from './load.ts'

const socketAt = (at: number): Way => (at % 2 ? 'durable' : 'worker')

function echo(trial: Trial, client: SoakClient, n: number, transport: 'ws' | 'http' = 'ws'): Promise<boolean> {
  return trial.call(client.echo({ n }, { transport }), (result) => result.n === n)
}

/** All are open at once. Each then reads 100 events while it makes 10 calls. */
const sockets: Load = {
  name: 'sockets',
  size: 2000,
  steady: false,
  async run(trial, size) {
    let n = 0
    const clients = await inBatches(size, async (at) => {
      const client = trial.connect(socketAt(at))
      await echo(trial, client, n++)
      return client
    })
    await Promise.all(
      clients.flatMap((client) => [
        trial.read(client.count.$stream(undefined, { ...PATIENT, transport: 'ws' }), 100, 200),
        ...times(10, () => echo(trial, client, n++)),
      ]),
    )
  },
}

/** 64 at a time on each of 8 sockets, two of them spared, and one at a time over HTTP. */
const calls: Load = {
  name: 'calls',
  size: 1_000_000,
  steady: true,
  run(trial, size) {
    let n = 0
    async function keepCalling(client: SoakClient, transport: 'ws' | 'http'): Promise<void> {
      for (; n < size; trial.step(5000)) await echo(trial, client, n++, transport)
    }
    const clients = times(8, (at) => trial.connect(socketAt(at), { spared: at < 2 }))
    const overSockets = clients.flatMap((client) => times(64, () => keepCalling(client, 'ws')))
    return Promise.all([...overSockets, keepCalling(trial.connect('http'), 'http')])
  },
}

/** One stream that is cut, then one that is spared. */
const stream = (way: Way): Load => ({
  name: `events, ${nameOf(way)}`,
  size: 1_000_000,
  steady: true,
  async run(trial, size) {
    await trial.read(trial.connect(way).count.$stream(undefined, PATIENT), size, 25_000)
    await trial.read(trial.connect(way, { spared: true }).count.$stream(), size, Number.POSITIVE_INFINITY)
  },
})

/** A third on each transport, each on a connection of its own, and 200 events. */
const subscribers: Load = {
  name: 'subscribers',
  size: 1000,
  steady: false,
  async run(trial, size) {
    const room = crypto.randomUUID()
    const readers = await inBatches(size, async (at) => {
      const events = trial.connect(WAYS[at % 3] as Way).watch.$stream({ room }, PATIENT)
      const read = trial.read(events, 200, 500)
      while (events.lastEventId === undefined && !trial.firstError) await sleep(10)
      return { read }
    })
    const publisher = trial.connect('retiring', { spared: true })
    for (let n = 1; n <= 200; n++) await trial.call(publisher.publish({ room, n }), (id) => id === `${n}`)
    await Promise.all(readers.map(({ read }) => read))
  },
}

/** Rows of 100 bytes with a date in each, there and back, three times on each transport. */
const body: Load = {
  name: 'body bytes',
  size: 8_000_000,
  steady: true,
  async run(trial, size) {
    const rows = times(size / 100, (at) => ({ id: 100_000 + at, at: new Date(at), text: 'x'.repeat(44) }))
    const isWhole = (echoed: typeof rows): boolean =>
      echoed.length === rows.length && echoed.every(({ at }, index) => at.getTime() === index)
    for (const way of WAYS) {
      const client = trial.connect(way, { spared: true })
      for (let round = 0; round < 3; round++) await trial.call(client.echoRows({ rows }), isWhole)
    }
  },
}

export const TRAFFIC = [sockets, calls, ...WAYS.map(stream), subscribers, body]
