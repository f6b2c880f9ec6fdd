import * as z from 'zod'
import { withId } from '../../../src/index.ts'
import { defineTopic } from '../../../src/platforms/cloudflare/index.ts'
import { noteRun, rpc, tally } from './tally.ts'

export const Event = z.object({ n: z.int32() })
export const Room = z.object({ room: z.string() })
export const topic = defineTopic({ name: 'soak', binding: 'TOPICS', event: Event, retain: { events: 10_000 } })
const Rows = z.object({ id: z.int32(), at: z.date(), text: z.string() }).array()

export const traffic = {
  echo: rpc.procedure({
    params: Event,
    response: Event,
    handler({ params }) {
      noteRun(params.n)
      return params
    },
  }),
  echoRows: rpc.procedure({ params: z.object({ rows: Rows }), response: Rows, handler: ({ params }) => params.rows }),
  count: rpc.stream({
    response: Event,
    async *handler({ lastEventId }) {
      tally.open++
      try {
        for (let n = Number(lastEventId ?? 0) + 1; ; n++) yield withId({ n }, `${n}`)
      } finally {
        tally.open--
      }
    },
  }),
  publish: rpc.procedure({
    params: Room.extend(Event.shape),
    handler: ({ params: { room, n }, env }) => topic.publish(env, room, { n }),
  }),
  watch: rpc.stream({ params: Room, response: Event, handler: ({ params }) => topic.subscribe(params.room) }),
}
