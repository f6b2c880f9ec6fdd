// How events are counted against credit. Both ends must count alike, and docs/reference/protocol.md specifies it.
import { sizeOf } from './bytes/attached.ts'
import type { Message } from './message.ts'

type Content = Pick<Message, 'body' | 'files'>

/** How large the events of one stream may be in all, while they are on their way or wait for the reader. */
export const SIZE_WINDOW = 2_000_000

/** What an event from the client counts as beyond its size, so that a window also bounds how many there are. */
const EVENT_COST = 256

export const sizeOfEvent = ({ body, files }: Content): number => (body?.length ?? 0) + sizeOf(files)

/** What an inbound event takes of its call's credit. */
export const costOf = (event: Content): number => EVENT_COST + sizeOfEvent(event)
