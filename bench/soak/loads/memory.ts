import { setTimeout as sleep } from 'node:timers/promises'
import type { SoakClient, Trial, Way } from '../trial.ts'
import { type Load, times } from './load.ts'

/** The socket of `single` is in one object with all others, which is the worst for that object's memory. */
const WAYS: Way[] = ['worker', 'single', 'http']
const wayOf = (at: number): Way => WAYS[at % WAYS.length] as Way
/** A loop's events are written anew for each stream, and over SSE that copy stays until its reader has taken it. */
const howOf = (at: number): 'returned' | 'filtered' | 'looped' =>
  at % 2 ? 'returned' : at % 4 || wayOf(at) === 'http' ? 'filtered' : 'looped'
const LINES = 2000

type Pages = ReturnType<SoakClient['read']['$stream']>

/** Resolves with the number of changes that it includes. */
async function readSnapshot(trial: Trial, pages: Pages): Promise<number> {
  for (let lines = 0; ; ) {
    const page = (await pages.next()).value
    trial.check(page?.kind === (lines ? 'more' : 'first'), 'A snapshot started again')
    lines += page?.lines.length ?? LINES
    if (lines >= LINES) return page?.changes as number
  }
}

/** They arrive together, and all need another snapshot at the same moment once the room is deleted. */
export const crowd: Load = {
  name: 'a crowd joins',
  size: 300,
  steady: false,
  idles: true,
  async run(trial, size) {
    const where = { book: 'whole', room: crypto.randomUUID() } as const
    const streams = times(size, (at) =>
      trial.connect(wayOf(at), { spared: true }).read.$stream({ ...where, how: howOf(at) }),
    )
    await Promise.all(streams.map((pages) => readSnapshot(trial, pages)))
    const writer = trial.connect('http', { spared: true })
    await writer.burn(where)
    await Promise.all(streams.map((pages) => readSnapshot(trial, pages)))
  },
}

/** No two snapshots of this room are alike, and it publishes far more than it retains while one is on its way. */
export const slowCrowd: Load = {
  name: 'a crowd joins a busy room over slow links',
  size: 300,
  steady: false,
  idles: true,
  async run(trial, size) {
    const where = { book: 'paged', room: crypto.randomUUID() } as const
    const writer = trial.connect('http', { spared: true })
    const connect = await trial.slowLinks(150_000)
    let joining = size

    async function keepChanging(): Promise<number> {
      for (; joining; await sleep(250)) await writer.change(where)
      return writer.change(where)
    }
    const last = keepChanging()
    async function join(at: number): Promise<void> {
      await sleep(at * 20)
      const pages = connect(wayOf(at)).read.$stream({ ...where, how: 'returned' })
      let changes = await readSnapshot(trial, pages).finally(() => joining--)
      for (const end = await last; changes < end; changes++) {
        const page = (await pages.next()).value
        trial.check(
          page?.kind === 'change' && page.changes === changes + 1,
          'A snapshot was not followed by its events',
        )
      }
    }
    await Promise.all(times(size, join))
  },
}

/** Each kind of stream sends 2 MB, or drops it, and then has nothing more to say. */
export const idleStreams: Load = {
  name: 'idle streams',
  size: 200,
  steady: false,
  idles: true,
  async run(trial, size) {
    const where = { book: 'whole', room: crypto.randomUUID() } as const
    const kinds: ((client: SoakClient) => Promise<unknown>)[] = [
      (client) => client.pushed.$stream().next(),
      (client) => client.called.$stream().next(),
      (client) => client.calledInLoop.$stream().next(),
      (client) => client.answered.$open().next(),
      (client) => client.read.$stream({ ...where, how: 'dropped' }).opened,
    ]
    const clients = WAYS.map((way) => trial.connect(way, { spared: true }))
    for (let at = 0; at < size; at++) await kinds[at % kinds.length]?.(clients[at % clients.length] as SoakClient)
  },
}

/** On each transport, the server could make these far faster than the link carries them. */
export const largeEvents: Load = {
  name: 'large events over slow links',
  size: 100,
  steady: true,
  async run(trial, size) {
    const connect = await trial.slowLinks(8_000_000)
    const small = 1000
    const read = (way: Way, as: 'text' | 'file'): Promise<void> =>
      trial.read(
        connect(way).smallThenLarge.$stream({ small, large: size, as }),
        small + size,
        Number.POSITIVE_INFINITY,
      )
    await Promise.all(WAYS.flatMap((way) => [read(way, 'text'), read(way, 'file')]))
  },
}

/** Where one of these cost more for the others that exist, ten times the size would cost a hundred times the CPU. */
export const neighbours: Load = {
  name: 'calls, events and tasks beside many others',
  size: 1000,
  steady: false,
  async run(trial, size) {
    const client = trial.connect('single', { spared: true })
    const room = crypto.randomUUID()
    const streams = times(size, (at) => client.watch.$stream({ room: `${room}/${at % 20}` }))
    for (const stream of streams) await stream.opened
    const own = client.watch.$stream({ room })
    await own.opened
    for (let n = 0; n < size; n++) {
      await trial.call(client.echo({ n }), (echoed) => echoed.n === n)
      await client.book({ book: 'whole', room })
      await client.publish({ room, n })
      await trial.call(own.next(), ({ value }) => value?.n === n)
    }
  },
}
