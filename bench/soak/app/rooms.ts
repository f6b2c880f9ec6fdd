import * as z from 'zod'
import { RpcError } from '../../../src/index.ts'
import { defineRoom } from '../../../src/platforms/cloudflare/index.ts'
import { rpc } from './tally.ts'
import { Room } from './traffic.ts'

const Cell = z.object({ cell: z.int32(), amount: z.int32() })
const Write = Cell.extend({ n: z.int32(), throws: z.boolean() })
/** Amounts are added, so one event that is missed or repeated leaves a view wrong for good. */
const Change = z.object({
  kind: z.enum(['reset', 'part', 'change']),
  add: Cell.array(),
  /** Of the tables at that moment. A snapshot has it in its last part. */
  checksum: z.number().optional(),
  sealed: z.boolean().optional(),
})

const cellsOf = (sql: SqlStorage) => sql.exec<z.infer<typeof Cell>>('SELECT * FROM cells ORDER BY cell').toArray()
const stateOf = (sql: SqlStorage) => ({
  checksum: sql.exec<{ sum: number }>('SELECT total((cell + 1) * amount) AS sum FROM cells').one().sum,
  sealed: sql.exec('SELECT sealed FROM status').one().sealed === 1,
})

function defineSheet(name: string, events: number) {
  return defineRoom({
    name,
    binding: 'SHEETS',
    event: Change,
    retain: { events },
    migrations: [
      `CREATE TABLE cells (cell INTEGER PRIMARY KEY, amount INTEGER NOT NULL);
    CREATE TABLE writes (n INTEGER PRIMARY KEY);
    CREATE TABLE status (sealed INTEGER NOT NULL); INSERT INTO status VALUES (0)`,
    ],
    *snapshot({ sql }) {
      yield { kind: 'reset', add: [] }
      for (const cells = cellsOf(sql); cells.length; ) yield { kind: 'part', add: cells.splice(0, 5) }
      yield { kind: 'part', add: [], ...stateOf(sql) }
    },
    actions: {
      write({ sql, publish }, { n, cell, amount, throws }: z.infer<typeof Write>) {
        if (stateOf(sql).sealed) throw new RpcError(423, 'Sealed')
        sql.exec('INSERT INTO writes VALUES (?)', n)
        sql.exec('INSERT INTO cells VALUES (?1, ?2) ON CONFLICT DO UPDATE SET amount = amount + ?2', cell, amount)
        publish({ kind: 'change', add: [{ cell, amount }], ...stateOf(sql) })
        if (throws) throw new RpcError(409, 'Undone')
        return n
      },
      /** Ends the writes, of which one whose link was cut may still be on its way, and gives the tables. */
      seal({ sql, publish }) {
        sql.exec('UPDATE status SET sealed = 1')
        publish({ kind: 'change', add: [], ...stateOf(sql) })
        return { cells: cellsOf(sql), writes: [...sql.exec<{ n: number }>('SELECT n FROM writes')].map(({ n }) => n) }
      },
    },
  })
}

/** A viewer that was cut off needs a new snapshot of the first, and resumes the second. */
export const sheets = { brief: defineSheet('brief', 4), lasting: defineSheet('lasting', 10_000) }
const Where = Room.extend({ sheet: z.enum(['brief', 'lasting']) })

export const rooms = {
  write: rpc.procedure({
    params: Where.extend(Write.shape),
    handler: ({ params: { sheet, room, ...write }, env }) => sheets[sheet].at(env, room).write(write),
  }),
  seal: rpc.procedure({
    params: Where,
    handler: ({ params, env }) => sheets[params.sheet].at(env, params.room).seal(),
  }),
  view: rpc.stream({
    params: Where,
    response: Change,
    handler: ({ params }) => sheets[params.sheet].subscribe(params.room),
  }),
}
