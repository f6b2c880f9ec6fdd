import { WorkerEntrypoint } from 'cloudflare:workers'
import * as z from 'zod'
import { noteRun, rpc } from './tally.ts'
import { Event, topic } from './traffic.ts'

/** The service that `touch` asks. */
export class Backend extends WorkerEntrypoint {
  override fetch(request: Request): Response {
    return new Response(new URL(request.url).pathname.slice(1))
  }
}

/** The calls that the stand-in refused a subrequest, by the `env` of their invocation. */
const refused = new Map<unknown, number[]>()

export const limits = {
  touch: rpc.procedure({
    params: Event,
    response: Event,
    async handler({ params: { n }, env }) {
      noteRun(n)
      const response = await env.BACKEND.fetch(`http://backend/${n}`).catch((error) => {
        if (error.message === 'Too many subrequests.') refused.set(env, [...(refused.get(env) ?? []), n])
        throw error
      })
      return { n: Number(await response.text()) }
    },
  }),
  takeRefused: rpc.procedure({
    handler() {
      const taken = [...refused.values()]
      refused.clear()
      return taken
    },
  }),
  /**
   * Answers each event of one key with an event on another, so that no client's frame starts a new chain of requests.
   * It is a stream, since only a stream's subscription gets its events by requests to its socket object.
   */
  bounce: rpc.stream({
    params: z.object({ from: z.string(), to: z.string(), add: z.int32(), until: z.int32() }),
    async *handler({ params: { from, to, add, until }, env, signal }) {
      for await (const { n } of topic.subscribe(from, { lastEventId: '0', signal })) {
        await topic.publish(env, to, { n: n + add })
        if (n + add === until) break
      }
      yield until
    },
  }),
}
