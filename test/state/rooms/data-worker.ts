import { drizzle } from 'drizzle-orm/durable-sqlite'
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { createRouter, createRpc, RpcError } from 'edgemux'
import { defineRoom, roomObject, socketObject } from 'edgemux/cloudflare'
import * as z from 'zod'
import { routesFor } from '../routes.ts'

// A room whose code does what a test says, and whose object lets the test look at it unguarded.

const notes = []
const gates = new Set()

/** A step is SQL, or one of these with its arguments. */
const STEPS = {
  unread: ({ sql }, query) => void sql.exec(query),
  first: ({ sql }, query) => sql.exec(query).next().value,
  one: ({ sql }, query) => sql.exec(query).one(),
  raw: ({ sql }, query) => sql.exec(query).raw().toArray(),
  each: (context, query, ...steps) => [
    ...context.sql
      .exec(query)
      [Symbol.iterator]()
      .map((row) => [row, run(context, ...steps)]),
  ],
  bound: ({ sql }, query, ...bindings) =>
    sql
      .exec(query, ...bindings)
      .raw()
      .next().value,
  /** Says of each value what SQLite took it for, and what came back. */
  bindAll({ sql }) {
    const bytes = Uint8Array.of(1, 2)
    const values = {
      number: 1,
      text: 'é',
      null: null,
      undefined,
      boolean: true,
      buffer: bytes.buffer,
      view: bytes.subarray(1),
      empty: new ArrayBuffer(0),
    }
    const describe = ({ type, value }) =>
      value instanceof ArrayBuffer
        ? [type, 'ArrayBuffer', `${new Uint8Array(value)}`]
        : [type, typeof value, `${value}`]
    return Object.fromEntries(
      Object.entries(values).map(([name, value]) => [
        name,
        describe(sql.exec('SELECT typeof(?1) AS type, ?1 AS value', value).one()),
      ]),
    )
  },
  drizzle({ storage }) {
    const [db, t] = [drizzle(storage), sqliteTable('t', { a: integer(), b: text() })]
    const first = db.insert(t).values({ a: 1, b: 'x' }).returning().get()
    try {
      db.transaction((tx) => {
        tx.insert(t).values({ a: 2, b: 'y' }).run()
        tx.rollback()
      })
    } catch {}
    db.insert(t).values({ a: 2, b: 'z' }).run()
    return { first, all: db.select().from(t).all() }
  },
  nested: (context, ...steps) => context.storage.transactionSync(() => run(context, ...steps)),
  caught(context, ...steps) {
    try {
      return run(context, ...steps)
    } catch (error) {
      return error.message
    }
  },
  refuse() {
    throw new RpcError(409, 'Refused')
  },
  dropAll(context, list) {
    for (const { name } of run(context, list)) if (!name.startsWith('sqlite_')) run(context, `DROP TABLE ${name}`)
  },
  kv: ({ storage }, method, ...args) => storage.kv[method](...args),
  keys: ({ storage }, options) => [...storage.kv.list(options)].map(([key]) => key),
  firstKey: ({ storage }) => storage.kv.list().next().value[0],
  storage: ({ storage }, method) => storage[method](),
  publish: ({ publish }, event) => publish(event),
  start: ({ start }, ...args) => start(...args),
  startMany({ start }, count, ...args) {
    for (let n = 0; n < count; n++) start(...args)
  },
  cancel: ({ cancel }, id) => cancel(id),
}

function run(context, ...steps) {
  const results = steps.map((step) =>
    typeof step === 'string' ? context.sql.exec(step).toArray() : STEPS[step[0]](context, ...step.slice(1)),
  )
  return results.at(-1)
}

async function passGate(name, signal) {
  while (!gates.has(name) && !signal.aborted) await scheduler.wait(5)
}

const tasks = {
  steps: ({ key, actions }, steps) => notes.push({ what: 'ran', key, result: actions.run(...steps) }),
  read: ({ key, actions }, query) => notes.push({ what: 'ran', key, result: actions.cursor(query).toArray() }),
  wait({ key, signal }) {
    notes.push({ what: 'ran', key })
    return new Promise((resolve) => signal.addEventListener('abort', resolve))
  },
  /** Books its next run first, and works once its gate is open. */
  async repeat({ key, id, attempt, signal, start, actions }, { n, through, throws }) {
    const booking = ['repeat', { n: n + 1, through, throws }, { id }]
    if (through === 'an action') actions.run(['start', ...booking])
    else start(...booking)
    notes.push({ what: 'began', key, id, n, attempt })
    await passGate(`${key} ${n}`, signal)
    if (signal.aborted) return void notes.push({ what: 'aborted', key, n })
    actions.run(['publish', n])
    if (throws) throw new Error('No luck')
  },
}

const options = {
  name: 'data',
  binding: 'ROOMS',
  event: z.any(),
  migrations: [],
  actions: { run, cursor: ({ sql }, query) => sql.exec(query), added: () => 'new' },
  tasks,
  snapshot: (context) => run(context, ...snapshotSteps) ?? 'snapshot',
  onTaskError: ({ key }, { error }) => void notes.push({ what: 'failed', key, message: error.message }),
}
let snapshotSteps = []
const room = defineRoom(options)
const ageing = defineRoom({ ...options, name: 'ageing', retain: { events: 100, maxAge: 3_600_000 } })
const whole = { ...options }

const rpc = createRpc()
const on = (handler) =>
  rpc.procedure({ params: z.any(), handler: ({ params, env }) => handler(params.ageing ? ageing : room, env, params) })
const router = createRouter(
  {
    /** Makes calls in one turn, and answers with the result or the error of each. */
    together: on((room, env, { key, calls }) =>
      Promise.all(
        calls.map((steps) =>
          room
            .at(env, key)
            .run(...steps)
            .then(
              (result) => ({ result }),
              ({ code, message }) => ({ code, message }),
            ),
        ),
      ),
    ),
    /** Calls an action that the Worker has and the object has not. */
    added: on((room, env, { key, isLacking }) => {
      const { added } = room.at(env, key)
      const { actions } = options
      if (isLacking) options.actions = { run }
      return added().finally(() => Object.assign(options, { actions }))
    }),
    head: on((room, env, { key }) => room.head(env, key)),
    erase: on((room, env, { key }) => room.delete(env, key)),
    open: on((_room, _env, { gate }) => void gates.add(gate)),
    /** Changes the room's code. A migration that is a list of steps becomes a function. */
    deploy: on((_room, _env, { migrations = [], snapshot = [], without }) => {
      Object.assign(options, whole, without && { [without]: undefined })
      options.migrations = migrations.map((each) =>
        typeof each === 'string' ? each : (context) => void run(context, ...each),
      )
      snapshotSteps = snapshot
    }),
    watch: rpc.stream({ params: z.any(), handler: ({ params }) => room.subscribe(params.key) }),
  },
  { onError: (error) => notes.push({ what: 'error', message: error.message }) },
)

/** The rows that each object has read and written, counting a key as a row. */
function meter({ sql, kv }) {
  const counts = { cursors: [], read: 0, written: 0 }
  const wrap = (target, method, count) => {
    const original = target[method].bind(target)
    target[method] = (...args) => count(original(...args))
  }
  wrap(sql, 'exec', (cursor) => (counts.cursors.push(cursor) ? cursor : undefined))
  wrap(kv, 'get', (value) => (++counts.read ? value : undefined))
  wrap(kv, 'list', (entries) => entries.map((entry) => (++counts.read ? entry : undefined)))
  wrap(kv, 'put', () => void counts.written++)
  wrap(kv, 'delete', (wasThere) => wasThere && !!++counts.written)
  return counts
}

export class Rooms extends roomObject(room, ageing) {
  #counts
  constructor(ctx, env) {
    notes.push({ what: 'start', id: `${ctx.id}` })
    super(ctx, env)
  }
  /** Answers with the rows since it was last called. */
  rows() {
    this.#counts ??= meter(this.ctx.storage)
    const { cursors, read, written } = this.#counts
    Object.assign(this.#counts, { cursors: [], read: 0, written: 0 })
    const sum = (field) => cursors.reduce((total, cursor) => total + cursor[field], 0)
    return { read: read + sum('rowsRead'), written: written + sum('rowsWritten') }
  }
  /** As a room's code could under edgemux 0.2.0. */
  unguarded({ query = 'SELECT 1', withoutKeys }) {
    const { sql, kv } = this.ctx.storage
    if (withoutKeys) for (const [key] of [...kv.list()]) kv.delete(key)
    return sql.exec(query).toArray()
  }
  async stored() {
    return { kv: Object.fromEntries(this.ctx.storage.kv.list()), alarm: await this.ctx.storage.getAlarm() }
  }
  store(records) {
    for (const [key, value] of Object.entries(records)) this.ctx.storage.kv.put(key, value)
  }
  addListeners({ count, name }) {
    const objectId = `${this.env.SOCKETS.idFromName(name)}`
    for (let n = 0; n < count; n++) this.listen(`${name} ${n}`, { binding: 'SOCKETS', objectId })
  }
  /** Publishes in turns of their own, which follow each other faster than a delivery. */
  async burst({ key, count }) {
    for (let n = 0; n < count; n++) await this.act({ name: 'data', key }, [['run', [['publish', n]]]], 1)
  }
  ringNow() {
    return this.ctx.storage.setAlarm(Date.now())
  }
  reset() {
    this.ctx.abort('Reset by a test')
  }
}

export class Sockets extends socketObject(router) {
  /** Stands in for the subscribers of the listeners that `addListeners` makes. */
  deliver(token, entries, head, depth) {
    if (token.startsWith('unreachable')) throw new Error('Lost on the way')
    if (!token.startsWith('many')) return super.deliver(token, entries, head, depth)
    notes.push({ what: 'delivery', name: token.slice(0, token.lastIndexOf(' ')), head, count: entries.length })
    return true
  }
}

export default routesFor(router, notes)
