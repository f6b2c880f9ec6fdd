import type { Snapshot } from '../../../router/adapter.ts'
import { Interruption } from '../../../router/source.ts'
import { definitionAt, isCurrent } from '../registry.ts'
import { LogReader } from './log-reader.ts'
import type { Position, SocketObjectScope } from './reader.ts'
import { eventsOf } from './subscription.ts'

/** The source of a stream that was saved while its socket object hibernated. */
export function restoreSubscription(
  snapshot: Snapshot,
  env: unknown,
  socketObject: SocketObjectScope,
): AsyncIterable<unknown> {
  const { address, cursor, credit, sizeCredit = 1 } = snapshot
  const position = address as Position
  const { topic } = position
  const definition = definitionAt(topic)
  const reader = definition?.restoreReader?.(env, position) ?? new LogReader(env, topic, definition?.snapshot)
  // Deliveries to a stream that is out of credit leave no trace in its snapshot, so it has to look.
  if (credit === 0 || sizeCredit <= 0) position.unsure = true
  reader.restore(position, Number.parseInt(cursor, 10), socketObject)
  if (!isCurrent(topic)) reader.fail(new Interruption('The topic has changed: reopen the stream'))
  return { [Symbol.asyncIterator]: () => eventsOf(reader, { parse: definition?.parse ?? JSON.parse, steps: [] }) }
}
