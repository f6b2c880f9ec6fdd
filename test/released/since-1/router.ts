import { createRouter, createRpc, RpcError, withId } from 'edgemux'
import { defineTopic } from 'edgemux/cloudflare'
import * as z from 'zod'
import { Event, showContext } from '../app.ts'

const CENTURY = 100 * 365 * 24 * 3_600_000

const topic = (name, retain) => defineTopic({ name, binding: 'TOPICS', event: Event, retain })
const topics = {
  log: topic('log'),
  few: topic('few', { events: 3 }),
  lasting: topic('lasting', { maxAge: CENTURY }),
  brief: topic('brief', { maxAge: 1000 }),
}

/** What the server has done, by a key that each test picks. */
const journal = new Map()
const rpc = createRpc()
const Where = z.object({ key: z.string(), topic: z.string().default('log') })
const watch = (options) =>
  rpc.stream({
    params: Where,
    response: Event,
    handler: ({ params }) => topics[params.topic].subscribe(params.key),
    ...options,
  })

export const router = createRouter(
  {
    journal: rpc.procedure({ params: Where, handler: ({ params }) => journal.get(params.key) }),
    note: rpc.procedure({ params: Where, handler: ({ params }) => void journal.set(params.key, 'noted') }),
    echo: rpc.procedure({ method: 'get', params: Event, response: Event, handler: ({ params }) => params }),
    caller: rpc.procedure({
      handler: ({ transport, clientVersion, header }) => ({ transport, clientVersion, user: header('user') }),
    }),
    context: showContext,
    missing: rpc.procedure({
      errors: { 404: z.object({ since: z.date() }) },
      handler: ({ fail }) => Promise.reject(fail(404, 'Gone', { since: new Date(5) })),
    }),
    crash: rpc.procedure({ handler: () => Promise.reject(new Error('secret')) }),
    hang: rpc.procedure({
      params: Where,
      async handler({ params, signal }) {
        journal.set(params.key, 'started')
        await new Promise((resolve) => signal.addEventListener('abort', resolve))
        journal.set(params.key, 'aborted')
      },
    }),
    count: rpc.stream({
      params: Where.extend({ to: z.int32() }),
      response: z.object({ n: z.int32(), at: z.date() }),
      async *handler({ params, lastEventId }) {
        try {
          for (let n = Number(lastEventId?.slice(1) ?? 0) + 1; n <= params.to; n++) {
            journal.set(params.key, n)
            yield withId({ n, at: new Date(n) }, `№${n}`)
          }
        } finally {
          journal.set(params.key, 'ended')
        }
      },
    }),
    failMidway: rpc.stream({
      async *handler() {
        yield 1
        throw new RpcError(409, 'Midway', { why: 'test' })
      },
    }),
    ticks: rpc.stream({
      maxAge: 100,
      async *handler({ header, lastEventId }) {
        if (!header('user')) throw new RpcError(401, 'Sign in')
        for (let n = Number(lastEventId ?? 0) + 1; ; n++) {
          yield withId({ n, user: header('user') }, `${n}`)
          await scheduler.wait(10)
        }
      },
    }),
    publish: rpc.procedure({
      params: Where.extend({ event: Event }),
      handler: ({ params, env }) => topics[params.topic].publish(env, params.key, params.event),
    }),
    watch: watch(),
    watchLong: watch({ maxAge: CENTURY }),
    watchBriefly: watch({ maxAge: 1000 }),
  },
  { onError() {} },
)
