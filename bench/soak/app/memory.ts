import * as z from 'zod'
import { pushStream } from '../../../src/index.ts'
import { defineRoom } from '../../../src/platforms/cloudflare/index.ts'
import { rpc } from './tally.ts'
import { Room } from './traffic.ts'

/** A snapshot says how many `changes` it includes, and each later event has the next number. */
const Page = z.object({ kind: z.enum(['first', 'more', 'change']), lines: z.string().array(), changes: z.int32() })
const LINES = 2000

function defineBook(name: string, linesAPart: number) {
  return defineRoom({
    name,
    binding: 'SHEETS',
    event: Page,
    retain: { events: 4 },
    migrations: [
      `CREATE TABLE lines AS WITH RECURSIVE n (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM n LIMIT ${LINES})
      SELECT hex(randomblob(500)) AS text FROM n;
      CREATE TABLE changes AS SELECT 0 AS n`,
    ],
    *snapshot({ sql }) {
      const changes = sql.exec<{ n: number }>('SELECT n FROM changes').one().n
      const lines = Array.from(sql.exec<{ text: string }>('SELECT text FROM lines'), ({ text }) => text)
      yield { kind: 'first', lines: lines.splice(0, linesAPart), changes }
      while (lines.length) yield { kind: 'more', lines: lines.splice(0, linesAPart), changes }
    },
    actions: {
      change({ sql, publish }) {
        const changes = sql.exec<{ n: number }>('UPDATE changes SET n = n + 1 RETURNING n').one().n
        publish({ kind: 'change', lines: [], changes })
        return changes
      },
      book: ({ start }) => void start('later', null, { delay: 3_600_000 }),
    },
    tasks: { later() {} },
  })
}

/** Each holds 2 MB. */
export const books = { whole: defineBook('whole', LINES), paged: defineBook('paged', 10) }
const Where = Room.extend({ book: z.enum(['whole', 'paged']) })

const Large = z.object({ n: z.int32(), text: z.string().optional(), file: z.file().optional() })
/** Flat, and unlike any other, so that each one which is kept shows in the heap. */
const largeText = (length: number): string => JSON.stringify(crypto.randomUUID().repeat(length / 36))
const sendOneLarge = () => pushStream<z.infer<typeof Large>>(({ push }) => push({ n: 1, text: largeText(2e6) }))

const pushed = rpc.stream({ response: Large, handler: sendOneLarge })

/** Reads as a generator's loop does, but keeps no variable with the last event. */
function relay<Event>(events: AsyncIterable<Event>): AsyncIterable<Event> {
  let source: AsyncIterator<Event> | undefined
  const iterator: AsyncIterator<Event> = {
    next() {
      source ??= events[Symbol.asyncIterator]()
      return source.next()
    },
    return: async () => source?.return?.() ?? { done: true, value: undefined },
  }
  return { [Symbol.asyncIterator]: () => iterator }
}

export const memory = {
  change: rpc.procedure({
    params: Where,
    handler: ({ params, env }) => books[params.book].at(env, params.room).change(),
  }),
  book: rpc.procedure({ params: Where, handler: ({ params, env }) => books[params.book].at(env, params.room).book() }),
  burn: rpc.procedure({ params: Where, handler: ({ params, env }) => books[params.book].delete(env, params.room) }),
  read: rpc.stream({
    params: Where.extend({ how: z.enum(['returned', 'filtered', 'looped', 'dropped']) }),
    response: Page,
    handler({ params: { book, room, how } }) {
      const pages = books[book].subscribe(room)
      if (how === 'looped') return relay(pages)
      return how === 'returned' ? pages : pages.filter(({ kind }) => how === 'filtered' || kind === 'change')
    },
  }),
  pushed,
  called: rpc.stream({ response: Large, handler: ({ call }) => call(pushed) }),
  calledInLoop: rpc.stream({ response: Large, handler: ({ call }) => relay(call(pushed)) }),
  answered: rpc.stream({ inbound: Large, response: Large, handler: sendOneLarge }),
  /** The small events let the window grow to its most. */
  smallThenLarge: rpc.stream({
    params: z.object({ small: z.int32(), large: z.int32(), as: z.enum(['text', 'file']) }),
    response: Large,
    async *handler({ params: { small, large, as } }) {
      for (let n = 1; n <= small; n++) yield { n }
      for (let n = small + 1; n <= small + large; n++) {
        yield as === 'text' ? { n, text: largeText(1e6) } : { n, file: new File([new Uint8Array(1e6)], `${n}`) }
      }
    },
  }),
}
