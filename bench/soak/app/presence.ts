import * as z from 'zod'
import { definePresence } from '../../../src/platforms/cloudflare/index.ts'
import { rpc } from './tally.ts'
import { Event, Room } from './traffic.ts'

// The grace outlasts a reconnect on a machine that the load saturates.
const here = definePresence({ name: 'here', binding: 'TOPICS', member: Event, grace: 30_000 })
const Member = Room.extend({ id: z.string() })

export const presence = {
  join: rpc.stream({
    params: Member,
    response: here.event,
    handler: ({ params }) => here.join(params.room, params.id, { n: 0 }),
  }),
  update: rpc.procedure({
    params: Member.extend(Event.shape),
    handler: ({ params: { room, id, n }, env }) => here.update(env, room, id, { n }),
  }),
  rowsWritten: rpc.procedure({
    params: Room,
    async handler({ params: { room }, env }): Promise<number> {
      await here.list(env, room)
      return env.TOPICS.getByName(`presence@here/${room}`).rowsWritten()
    },
  }),
}
