import { AsyncLocalStorage } from 'node:async_hooks'
import { createRouter, createRpc, RpcError, withId } from 'edgemux'
import { tracing } from 'edgemux/tracing'
import * as z from 'zod'
import { exporter } from './telemetry.ts'

export const rpc = createRpc()

const journal = new Map()
const note = (tag, entry) => journal.set(tag, [...(journal.get(tag) ?? []), entry])
const aborted = (signal) => new Promise((resolve) => signal.addEventListener('abort', resolve))
const turn = () => new Promise((resolve) => setTimeout(resolve))

const store = new AsyncLocalStorage()
const stored = rpc.use(({ header, next }) => store.run(header('tag'), () => next()))

/** Notes the ending under the tag in the store, so only a listener that runs in its middleware's context is heard. */
export const watched = stored.use(({ name, onEnd, next }) => {
  onEnd(({ error, ...ending }) => note(store.getStore(), { name, ...ending, error: error?.message }))
  return next()
})

const signedIn = rpc.errors({ 401: z.object({ since: z.date() }) }).use(({ header, fail, next }) => {
  if (!header('authorization')) throw fail(401, 'Sign in first', { since: new Date(0) })
  return next({ user: header('authorization') })
})

const getBook = signedIn.procedure({
  transport: 'nowhere',
  params: z.object({ id: z.int64(), note: z.string().default('none') }),
  response: z.object({ id: z.int64(), at: z.date(), owner: z.string(), note: z.string() }),
  handler: ({ params, ctx }) => ({ ...params, at: new Date(5), owner: ctx.user, secret: 'dropped' }),
})

const hang = watched.procedure({
  async handler({ header, signal }) {
    note(header('tag'), 'started')
    await aborted(signal)
  },
})

const crash = watched.procedure({ handler: () => Promise.reject(new Error('secret')) })

const count = watched.stream({
  params: z.object({ to: z.int(), fails: z.boolean().optional() }),
  response: z.int64(),
  async *handler({ params, lastEventId }) {
    for (let n = Number(lastEventId ?? 0) + 1; n <= params.to; n++) yield withId(BigInt(n), `${n}`)
    if (params.fails) throw new RpcError(409, 'Too far')
  },
})

const aging = watched.stream({
  maxAge: 30,
  async *handler({ lastEventId, signal }) {
    yield withId(lastEventId ?? 'first', 'one')
    if (!lastEventId) await aborted(signal)
  },
})

const circle = rpc.procedure({ handler: ({ call }) => call(circle) })

export const table = {
  journal: rpc.procedure({ params: z.string(), handler: ({ params }) => journal.get(params) ?? [] }),
  spans: rpc.procedure({
    params: z.string(),
    handler: ({ params }) =>
      exporter
        .getFinishedSpans()
        .filter((span) => span.spanContext().traceId === params)
        .map((span) => ({
          id: span.spanContext().spanId,
          parent: span.parentSpanContext?.spanId,
          name: span.name,
          kind: span.kind,
          status: span.status.code,
          attributes: span.attributes,
          exceptions: span.events.map((event) => event.attributes['exception.message']),
        })),
  }),
  double: watched.procedure({ params: z.coerce.number(), handler: ({ params }) => params * 2 }),
  refused: watched.use(() => Promise.reject(new RpcError(403, 'No'))).procedure({ params: z.int(), handler() {} }),
  listeners: rpc.procedure({
    params: z.string(),
    handler({ params: tag, onEnd, waitUntil }) {
      onEnd(() => note(tag, 'first added'))
      onEnd(() => Promise.reject(new Error(tag)))
      onEnd(() => note(tag, 'last added'))
      waitUntil(turn().then(() => onEnd(({ outcome }) => note(`late ${tag}`, outcome))))
    },
  }),
  seesStore: stored.stream({
    async *handler() {
      try {
        for (;;) yield store.getStore()
      } finally {
        note(store.getStore(), 'finally')
      }
    },
  }),
  getBook,
  hang,
  crash,
  count,
  aging,
  circle,
  within: {
    book: rpc.procedure({
      params: z.unknown(),
      async handler({ params, call }) {
        const book = await call(getBook, params)
        return Object.fromEntries(Object.entries(book).map(([key, value]) => [key, value.constructor.name]))
      },
    }),
    caught: rpc.procedure({
      handler: ({ call }) =>
        call(getBook, { id: 1n }).catch(({ code, declared, data }) => [code, declared, data.since.getTime()]),
    }),
    hang: rpc.procedure({ handler: ({ call }) => call(hang) }),
    crash: rpc.procedure({ handler: ({ call }) => call(crash).catch(({ code, cause }) => [code, cause.message]) }),
    stranger: rpc.procedure({ handler: ({ call }) => call(rpc.procedure({ handler() {} })) }),
    returned: rpc.stream({
      params: z.unknown(),
      response: z.int64(),
      handler: ({ params, call }) => call(count, params),
    }),
    aging: rpc.stream({ handler: ({ call }) => call(aging) }),
    firstTwo: rpc.procedure({
      async handler({ call }) {
        const seen = []
        const numbers = call(count, { to: 1e9 }, { lastEventId: '4' })
        for await (const n of numbers) if (seen.push(`${typeof n} ${numbers.lastEventId}`) === 2) break
        return seen
      },
    }),
    looped: rpc.stream({
      async *handler({ call }) {
        for await (const n of call(count, { to: 2 })) yield Number(n)
      },
    }),
  },
}

export const options = {
  defaultTransport: ['http', 'ws', 'port'],
  middleware: [tracing()],
  onError: (error) => note(error.message, 'reported'),
}

export const router = createRouter(table, options)
