import { createRouter, createRpc, pushStream, RpcError, withId } from 'edgemux'
import * as z from 'zod'
import { errors } from './error-procedures.ts'

const rpc = createRpc()

/** What the server has done, by a tag that each test picks, for tests to read back. */
const journal = new Map()
const note = (tag, entry) => journal.set(tag, [...(journal.get(tag) ?? []), entry])
const Tag = z.object({ tag: z.string() })

const aborted = (signal) => new Promise((resolve) => signal.addEventListener('abort', resolve))
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms))

const signedIn = rpc.errors({ 401: z.object({ realm: z.string() }) }).use(async ({ header, fail, next }) => {
  const token = header('Authorization')
  if (!token) throw fail(401, 'Sign in first', { realm: 'test' })
  return next({ user: token.replace('Bearer ', '') })
})

const Tree = z.object({
  at: z.date(),
  get children() {
    return z.array(Tree)
  },
})

const Values = z.object({
  at: z.date(),
  text: z.string(),
  big: z.int64(),
  maybe: z.date().nullable(),
  list: z.array(z.uint64()),
  pair: z.tuple([z.string(), z.date()]),
  byName: z.record(z.string(), z.date()),
  shapes: z.array(
    z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('time'), value: z.date() }),
      z.object({ kind: z.literal('text'), value: z.string() }),
    ]),
  ),
  tree: Tree,
})

async function* tick({ ctx, lastEventId }) {
  for (let n = Number(lastEventId ?? 0) + 1; ; n++) {
    yield withId({ n, user: ctx.user }, `${n}`)
    await sleep(10)
  }
}

const Missing = { 404: z.object({ since: z.date() }) }

export const router = createRouter(
  {
    journal: rpc.procedure({ params: Tag, handler: ({ params }) => journal.get(params.tag) ?? [] }),
    sayHello: rpc.procedure({
      params: z.object({ name: z.string() }),
      response: z.object({ message: z.string() }),
      handler: ({ params }) => ({ message: `Hello ${params.name}`, secret: 'dropped' }),
    }),
    nothing: rpc.procedure({ handler() {} }),
    plain: rpc.procedure({ handler: () => ({ at: new Date(0), big: 1n }) }),
    optional: rpc.procedure({ params: z.object({ n: z.number().default(7) }), handler: ({ params }) => params.n }),
    values: rpc.procedure({ params: Values, response: Values, handler: ({ params }) => params }),
    describe: rpc.procedure({
      handler: ({ name, transport, clientVersion, meta }) => ({ name, transport, clientVersion, meta }),
      meta: { cost: 3 },
    }),
    delay: rpc.procedure({ params: z.int(), handler: ({ params }) => sleep(params).then(() => params) }),
    record: rpc.procedure({ params: Tag, handler: ({ params }) => void note(params.tag, 'ran') }),
    hang: rpc.procedure({
      params: Tag,
      async handler({ params, signal }) {
        note(params.tag, 'started')
        await aborted(signal)
        note(params.tag, 'aborted')
      },
    }),
    flaky: rpc.procedure({
      params: Tag,
      handler({ params }) {
        note(params.tag, 'ran')
        if (journal.get(params.tag).length < 3) throw new RpcError(503, 'Not yet')
        return 'at last'
      },
    }),
    onlyHttp: rpc.procedure({ transport: 'http', handler: ({ transport }) => transport }),
    onlyWs: rpc.procedure({ transport: 'ws', handler: ({ transport }) => transport }),
    account: {
      whoAmI: signedIn.procedure({ params: z.object({ shout: z.boolean() }), handler: ({ ctx }) => ctx.user }),
      ticks: signedIn.stream({ handler: tick }),
      feed: signedIn.stream({ maxAge: 100, handler: tick }),
    },
    errors,
    faults: {
      declared: rpc.procedure({
        errors: Missing,
        handler({ fail }) {
          throw fail(404, 'Gone', { since: new Date(5) })
        },
      }),
      undeclared: rpc.procedure({ handler: () => Promise.reject(new RpcError(54321, 'Own code', { why: 'test' })) }),
      misdeclared: rpc.procedure({ errors: Missing, handler: ({ fail }) => Promise.reject(fail(404, 'x', 'secret')) }),
      thrown: rpc.procedure({
        params: Tag,
        handler: ({ params }) => Promise.reject(new Error(`secret ${params.tag}`)),
      }),
      badResponse: rpc.procedure({ response: z.object({ n: z.number() }), handler: () => ({ n: 'secret' }) }),
      notANumber: rpc.procedure({ handler: () => ({ n: Number.NaN }) }),
      circular: rpc.procedure({
        handler() {
          const loop = { secret: 1 }
          return Object.assign(loop, { loop })
        },
      }),
      nextTwice: rpc.use(({ next }) => next().then(() => next())).procedure({ handler: () => 'secret' }),
      nextNever: rpc.use(async () => {}).procedure({ handler: () => 'secret' }),
    },
    streams: {
      count: rpc.stream({
        method: 'get',
        params: z.object({ to: z.int32() }),
        response: z.object({ n: z.int32(), at: z.date() }),
        async *handler({ params, lastEventId }) {
          for (let n = Number(lastEventId ?? 0) + 1; n <= params.to; n++) yield withId({ n, at: new Date(n) }, `${n}`)
        },
      }),
      cursor: rpc.stream({
        async *handler({ lastEventId }) {
          yield withId(lastEventId, 'größe 日本')
        },
      }),
      failsEarly: rpc.stream({
        async *handler() {
          throw new RpcError(409, 'Before the start')
        },
      }),
      failsLate: rpc.stream({
        errors: Missing,
        async *handler({ fail }) {
          yield 1
          throw fail(404, 'Midway', { since: new Date(5) })
        },
      }),
      crashes: rpc.stream({
        async *handler() {
          yield 1
          throw new Error('secret')
        },
      }),
      badEvent: rpc.stream({
        params: Tag,
        response: z.number(),
        async *handler({ params }) {
          try {
            yield* [1, 'secret', 3]
          } finally {
            note(params.tag, 'finally')
          }
        },
      }),
      idle: rpc.stream({
        params: Tag,
        async *handler({ params, signal }) {
          try {
            yield 'first'
            await aborted(signal)
          } finally {
            note(params.tag, 'finally')
          }
        },
      }),
      wrapsIdleSource: rpc.stream({
        params: Tag,
        async *handler({ params }) {
          try {
            yield* pushStream(({ push }) => {
              push('first')
              return () => note(params.tag, 'cleanup')
            })
          } finally {
            note(params.tag, 'finally')
          }
        },
      }),
      overflows: rpc.stream({
        handler: () => pushStream(({ push }) => void [1, 2, 3, 4, 5].map((n) => push(n)), { maxBuffer: 3 }),
      }),
      endless: rpc.stream({
        params: z.object({ tag: z.string(), size: z.int().default(0) }),
        async *handler({ params }) {
          try {
            for (let n = 1; ; n++) {
              journal.set(params.tag, [n])
              yield 'x'.repeat(params.size)
            }
          } finally {
            note(params.tag, 'finally')
          }
        },
      }),
    },
  },
  {
    defaultTransport: ['http', 'ws', 'port'],
    limits: { maxBodyBytes: 10_000 },
    onError: (error) => note(error.cause?.message ?? error.message, 'reported'),
  },
)
