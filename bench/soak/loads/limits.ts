import { RpcError } from '../../../src/index.ts'
import { type SoakClient, WAYS } from '../trial.ts'
import { type Load, PATIENT, times } from './load.ts'

/** Each group has two clients. `allowed` is how many calls may fail on one socket. */
const GROUPS = [
  { name: 'one at a time', way: 'worker', atOnce: 1, allowed: 1 },
  // Those that are under way beside the first to meet the limit meet it too.
  { name: '16 at a time', way: 'worker', atOnce: 16, allowed: 16 },
  { name: '16 at a time with retireAfter', way: 'retiring', atOnce: 16, allowed: 0 },
  { name: '16 at a time on durable sockets', way: 'durable', atOnce: 16, allowed: 0 },
] as const

/**
 * Each call asks a service, so Worker sockets run out and move. A call may fail only if the stand-in refused its own
 * subrequest. Each client but those with `retireAfter` also reads a topic, whose subscription has to move with it.
 */
export const subrequests: Load = {
  name: 'subrequests',
  size: 20_000,
  steady: true,
  async run(trial, size) {
    const share = Math.ceil(size / GROUPS.length)
    const publisher = trial.connect('durable', { spared: true })
    let next = 0

    for (const { name, way, atOnce, allowed } of GROUPS) {
      const room = crypto.randomUUID()
      const end = next + share
      const failed: number[] = []
      const clients = times(2, () => trial.connect(way))
      const streams = way === 'retiring' ? [] : clients.map((client) => client.watch.$stream({ room }, PATIENT))
      await Promise.all(streams.map(({ opened }) => opened))

      let published: Promise<unknown> = Promise.resolve()
      let events = 0
      async function keepCalling(client: SoakClient): Promise<void> {
        for (; next < end; trial.step(250)) {
          const n = next++
          if ((end - 1 - n) % 10 === 0) {
            const event = { room, n: ++events }
            published = published.then(() => trial.call(publisher.publish(event), (id) => id === `${event.n}`))
          }
          const touching = client.touch({ n }).catch((error) => {
            if (!(error instanceof RpcError && error.code === 500)) throw error
            failed.push(n)
            return { n }
          })
          await trial.call(touching, (result) => result.n === n)
        }
      }
      await Promise.all([
        ...streams.map((stream) => trial.read(stream, Math.ceil(share / 10), 250)),
        ...clients.flatMap((client) => times(atOnce, () => keepCalling(client))),
      ])
      await published

      const bySocket = await publisher.takeRefused()
      const refused = new Set(bySocket.flat())
      const most = Math.max(0, ...bySocket.map(({ length }) => length))
      for (const n of failed) trial.check(refused.has(n), `${name}: call ${n} failed, and had not met the limit`)
      trial.check(most <= allowed, `${name}: ${most} calls failed on one socket`)
      trial.check(!allowed || share < 250 || failed.length > 0, `${name}: no socket ran out, so nothing was shown`)
      trial.notes.push(
        `${name}: ${failed.length} of ${share} failed, on ${bySocket.length} sockets, at most ${most} each`,
      )
    }
  },
}

const PAIRS = 4

/**
 * Pairs of streams in socket objects, each subscribed to the key that the other publishes to. Every event causes the next,
 * so their requests form one chain unless the topics break it. Subscribers on each transport watch, and are cut.
 */
export const rallies: Load = {
  name: 'request depth',
  size: 8000,
  steady: true,
  async run(trial, size) {
    const until = Math.ceil(size / PAIRS / 2)
    async function rally(): Promise<void> {
      const [ping, pong] = times(2, () => crypto.randomUUID()) as [string, string]
      const streams = WAYS.map((way) => trial.connect(way).watch.$stream({ room: pong }, PATIENT))
      await Promise.all(streams.map(({ opened }) => opened))
      const player = () => trial.connect('durable', { spared: true })
      const bounce = (from: string, to: string, add: number) =>
        trial.call(player().bounce.$stream({ from, to, add, until }).next(), ({ value }) => value === until)
      await Promise.all([
        bounce(ping, pong, 0),
        bounce(pong, ping, 1),
        trial.call(player().publish({ room: ping, n: 1 }), (id) => id === '1'),
        ...streams.map((stream) => trial.read(stream, until, 100)),
      ])
    }
    await Promise.all(times(PAIRS, rally))
  },
}
