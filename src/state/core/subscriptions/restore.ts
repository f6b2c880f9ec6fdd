import type { Feeds } from '../../../platforms/cloudflare/sockets/feeds.ts'
import type { Snapshot } from '../../../router/adapter.ts'
import { Interruption } from '../../../router/source.ts'
import { type Family, familyAt, isCurrent } from '../definition.ts'
import { LogReader } from './log-reader.ts'
import type { Parking, Reader } from './reader.ts'
import { eventsOf } from './subscription.ts'

/** How each family whose subscribers do not read its log event by event makes their readers. */
export const readerMakers = /* @__PURE__ */ new WeakMap<Family, (env: unknown, parking: Parking) => Reader>()

/** The source of a stream that was parked while its socket object hibernated. */
export function unpark(snapshot: Snapshot, env: unknown, feeds: Feeds): AsyncIterable<unknown> {
  const { address, cursor, credit, sizeCredit = 1 } = snapshot
  const parking = address as Parking
  const { topic } = parking
  const family = familyAt(topic)
  const reader = (family && readerMakers.get(family)?.(env, parking)) ?? new LogReader(env, topic)
  // Deliveries to a stream that is out of credit leave no trace in its snapshot, so it has to look.
  if (credit === 0 || sizeCredit <= 0) parking.unsure = true
  reader.restore(parking, Number.parseInt(cursor, 10), feeds)
  if (!isCurrent(topic)) reader.fail(new Interruption('The topic has changed: reopen the stream'))
  return { [Symbol.asyncIterator]: () => eventsOf(reader, { parse: family?.parse ?? JSON.parse, steps: [] }) }
}
