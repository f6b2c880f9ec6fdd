import { sizeOf } from './files/attached.ts'
import type { Message } from './message.ts'

/** What an event from the client counts as beyond its length, so that a window also bounds how many there are. */
const EVENT_COST = 256

/** What an inbound event takes of its call's credit. Both ends must count alike. */
export const costOf = ({ body, files }: Message): number => EVENT_COST + (body?.length ?? 0) + sizeOf(files)
