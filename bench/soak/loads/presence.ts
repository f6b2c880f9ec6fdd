import { setTimeout as sleep } from 'node:timers/promises'
import { applyPresence } from '../../../src/client/index.ts'
import { type SoakClient, type Trial, WAYS, type Way } from '../trial.ts'
import { inBatches, type Load, nameOf, PATIENT, times } from './load.ts'

const MEMBERS = 1000
/** Milliseconds between a member's updates, which is also the presence's interval, and between a slow reader's reads. */
const PERIOD = 100
const SLOW_PERIOD = 5000
/** A stream's credit starts at this many events, and grows by at most two with each read. */
const FIRST_CREDIT = 16

interface Crowd {
  room: string
  ids: string[]
  /** The value that every member ends with. */
  last: number
}

const eventsIn = (frames: string[]): number => frames.join('').split('{"reset":').length - 1

const trafficOf = ({ bytes, frames }: { bytes(): number; frames: string[] }): string =>
  `${(bytes() / 1e3).toFixed(0)} kB${frames.length ? ` in ${eventsIn(frames)} events` : ''}`

/** Reads until all members have their last value. None may leave or go back on the way. */
async function follow(
  trial: Trial,
  crowd: Crowd,
  stream: ReturnType<SoakClient['join']['$stream']>,
  pause: () => unknown,
) {
  let members: Record<string, { n: number }> = {}
  while (!crowd.ids.every((id) => members[id]?.n === crowd.last)) {
    const { value: event, done } = await stream.next()
    if (done) throw new Error('The presence ended')
    const before = members
    members = applyPresence(members, event)
    for (const id of crowd.ids) {
      const member = members[id]
      if (!member) trial.faults.lost++
      else if (member.n < (before[id]?.n ?? 0)) trial.faults.misordered++
    }
    await pause()
  }
}

async function keepUpdating(trial: Trial, { room, last }: Crowd, client: SoakClient, id: string): Promise<void> {
  for (let n = 1; n <= last; trial.step(1000)) {
    const due = sleep(PERIOD)
    if (await trial.call(client.update({ room, id, n }), Boolean)) n++
    await due
  }
}

/**
 * Members on durable sockets of their own each update ten times a second, or as fast as they are answered. They do not
 * read, since one process could not keep up with all. Each transport has a reader that does and is cut, and a slow one
 * whose bytes are counted. The size is the number of updates for each member.
 */
export const presence: Load = {
  name: 'presence',
  size: 30,
  steady: false,
  async run(trial, size, scale) {
    const room = crypto.randomUUID()
    const crowd = { room, ids: times(Math.ceil(MEMBERS * scale), String), last: size }
    async function join(client: SoakClient, id: string) {
      const stream = client.join.$stream({ room, id }, PATIENT)
      await stream.opened
      return { client, id, stream }
    }
    const members = await inBatches(crowd.ids.length, (at) => join(trial.connect('durable'), `${at}`))
    const quick = await Promise.all(WAYS.map((way) => join(trial.connect(way), `quick ${way}`)))
    async function joinMetered(way: Way, id: string) {
      const meter = await trial.connectMetered(way)
      return { ...meter, ...(await join(meter.client, id)), way, reads: 0 }
    }
    const slow = await Promise.all(WAYS.map((way) => joinMetered(way, `slow ${way}`)))
    const yardstick = await joinMetered('durable', 'yardstick')
    const control = trial.connect('http', { spared: true })
    const rowsBefore = await control.rowsWritten({ room })

    const measured = Promise.withResolvers<void>()
    function dawdle(reader: { reads: number }): Promise<void> {
      reader.reads++
      return Promise.race([sleep(SLOW_PERIOD), measured.promise])
    }
    const following = [
      ...[...quick, yardstick].map(({ stream }) => follow(trial, crowd, stream, () => {})),
      ...slow.map((reader) => follow(trial, crowd, reader.stream, () => dawdle(reader))),
    ].map((work) => trial.settle(work))

    const start = performance.now()
    await Promise.all(members.map(({ client, id }) => keepUpdating(trial, crowd, client, id)))
    const updates = members.length * size
    const rate = (updates * 1000) / (performance.now() - start)
    const rows = (await control.rowsWritten({ room })) - rowsBefore
    const intervals = Math.ceil((performance.now() - start) / PERIOD) + 1
    trial.notes.push(`${members.length} members made ${updates} updates, ${rate.toFixed(0)} a second, in ${rows} rows`)
    // A stream that reopens takes a new seat, and perhaps a new registration.
    trial.check(rows > 0 && rows <= 3 * intervals + 10 * trial.cuts, `${updates} updates wrote ${rows} rows`)

    trial.notes.push(`a reader that keeps up: ${trafficOf(yardstick)}`)
    for (const reader of slow) {
      trial.notes.push(`a slow reader, ${nameOf(reader.way)}: ${trafficOf(reader)}, for ${reader.reads} reads`)
      // SSE has no credit: its events are merged only once the link's buffers are full.
      if (reader.way === 'http') continue
      const events = eventsIn(reader.frames)
      trial.check(events > 0 && events <= FIRST_CREDIT + 2 * reader.reads, `A slow reader was sent ${events} events`)
    }
    measured.resolve()
    await Promise.all(following)
  },
}
