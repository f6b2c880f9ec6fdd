import { ability, type Client, type Open } from '../contenders/client.ts'
import { check, checkRefused } from './check.ts'
import { type FanOut, type Load, repeat, type Sample } from './workload.ts'

/** Published until a subscriber shows that it is listening. */
const PROBE = -1
/** Subscribers that connect at once. More would overflow the server's backlog. */
const WAVE = 100

/**
 * Each subscriber has a socket of its own. A step publishes `inFlight` events and waits until all have them all.
 * A topic's work is counted in deliveries, and a room's in changes.
 */
export async function fanOutLoad(open: Open, { kind, subscribers, inFlight }: FanOut): Promise<Load> {
  const room = `room-${Math.random()}`
  const publisher = open()
  const channel = ability(publisher, kind)
  const clients = [publisher]
  const failure = Promise.withResolvers<never>()
  const listening = new Set<Client>()
  /** The events in the order that the first to get them saw, which must be everyone's. */
  const log: number[] = []
  let owed = 0
  let delivered = (): void => {}
  failure.promise.catch(() => {})

  function subscribe(client: Client): void {
    let position = 0
    function onEvent(n: number): void {
      if (n === PROBE) return void listening.add(client)
      log[position] ??= n
      if (log[position++] !== n) failure.reject(new Error('Subscribers disagree on the order of events'))
      if (--owed === 0) delivered()
    }
    ability(client, kind).subscribe(room, onEvent).catch(failure.reject)
    clients.push(client)
  }

  await checkRefused(channel.publish(room, 0.5), 'an invalid event')
  while (listening.size < subscribers) {
    for (let n = Math.min(WAVE, subscribers - listening.size); n > 0; n--) subscribe(open())
    while (listening.size < clients.length - 1) {
      const pause = new Promise((resolve) => setTimeout(resolve, 100))
      await Promise.race([failure.promise, Promise.all([channel.publish(room, PROBE), pause])])
    }
  }

  async function publish(): Promise<number> {
    const first = log.length
    const events = Array.from({ length: inFlight }, (_, at) => first + at)
    owed = subscribers * inFlight
    const arrival = new Promise<void>((resolve) => (delivered = resolve))
    await Promise.race([failure.promise, Promise.all([arrival, ...events.map((n) => channel.publish(room, n))])])
    check(
      log.slice(first).sort((a, b) => a - b),
      events,
    )
    return kind === 'room' ? inFlight : subscribers * inFlight
  }

  async function sampleRoom(ms: number): Promise<Sample> {
    const { countRows } = ability(publisher, 'room')
    const before = await countRows(room)
    const sample = await repeat(ms, 1, publish)
    check(await countRows(room), before + sample.count)
    return sample
  }

  return {
    sample: (ms) => (kind === 'room' ? sampleRoom(ms) : repeat(ms, 1, publish)),
    close() {
      for (const client of clients) client.close()
    },
  }
}
