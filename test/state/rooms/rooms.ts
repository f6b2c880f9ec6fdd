import { RpcError } from 'edgemux'
import { defineRoom } from 'edgemux/cloudflare'
import * as z from 'zod'

/** What has happened on the server, in the isolate that outlives its objects. */
export const notes = []
export const gates = new Set()

const Row = z.object({ id: z.string(), text: z.string() })
/** `all` is the whole table once the event has happened, by which a viewer can check itself at every step. */
export const Change = z.discriminatedUnion('type', [
  z.object({ type: z.literal('reset'), rows: Row.array(), all: z.string().optional() }),
  z.object({ type: z.literal('set'), row: Row, at: z.date().optional(), all: z.string().optional() }),
  z.object({ type: z.literal('removed'), id: z.string(), all: z.string().optional() }),
  z.object({ type: z.literal('token'), n: z.int32() }),
])

// The names that topics use for their own table, and that a room's tasks might.
const TABLES = 'CREATE TABLE events (id TEXT PRIMARY KEY, text TEXT NOT NULL); CREATE TABLE tasks (id)'
const rowsOf = (sql) => sql.exec('SELECT * FROM events ORDER BY id').toArray()
const allOf = (sql) => JSON.stringify(rowsOf(sql).map(({ id, text }) => [id, text.length > 99 ? text.length : text]))

function set({ sql, publish }, id, text) {
  sql.exec('INSERT OR REPLACE INTO events VALUES (?, ?)', id, text)
  publish({ type: 'set', row: { id, text }, at: new Date(7), all: allOf(sql) })
}

function doEverything(context) {
  set(context, 'lost', 'lost')
  context.storage.kv.put('lost', 1)
  context.start('note', 'lost')
  context.cancel('kept')
}

const FAULTS = {
  refusal() {
    throw new RpcError(409, 'Taken', { by: 'ada' })
  },
  bug() {
    throw new Error('Oops', { cause: Object.assign(new Error('Deeper'), { unclonable() {} }) })
  },
  query: ({ sql }) => sql.exec('SELECT * FROM nowhere'),
  event: ({ publish }) => publish({ type: 'set' }),
  caughtEvent({ publish }) {
    try {
      publish({ type: 'set' })
    } catch {}
  },
  largeEvent: ({ publish }) => publish({ type: 'removed', id: 'x'.repeat(2e6) }),
  async promise(context) {
    await 0
    set(context, 'late', 'late')
  },
  cursor: ({ sql }) => sql.exec('SELECT * FROM events'),
  task: ({ start }) => start('missing'),
  taskInput: ({ start }) => start('note', { url: new URL('https://example.com') }),
  delay: ({ start }) => start('note', 1, { delay: Number.NaN }),
  alarm: ({ storage }) => storage.setAlarm(1),
}

const actions = {
  set,
  fill({ sql }, count, size) {
    for (let n = 0; n < count; n++)
      sql.exec('INSERT INTO events VALUES (?, ?)', `${n}`.padStart(4, '0'), 'x'.repeat(size))
  },
  append(context, id, more) {
    const [row] = context.sql.exec('SELECT text FROM events WHERE id = ?', id).toArray()
    set(context, id, (row?.text ?? '').slice(-20) + more)
  },
  remove({ sql, publish }, id) {
    sql.exec('DELETE FROM events WHERE id = ?', id)
    publish({ type: 'removed', id, all: allOf(sql) })
  },
  setMany(context, ids, text) {
    for (const id of ids) set(context, id, text)
  },
  count({ publish }, from, to) {
    for (let n = from; n <= to; n++) publish({ type: 'token', n })
  },
  fail(context, fault) {
    doEverything(context)
    return FAULTS[fault](context)
  },
  failInside(context) {
    set(context, 'before', 'kept')
    try {
      context.storage.transactionSync(() => actions.fail(context, 'refusal'))
    } catch {}
    set(context, 'after', 'kept')
  },
  rows: ({ sql }) => rowsOf(sql),
  query: ({ sql }, query) => sql.exec(query).toArray(),
  /** As Drizzle's `get` does, it leaves its cursor unfinished. */
  first: ({ sql }, query) => sql.exec(query).next().value,
  echo: ({ key }, value) => ({ key, value }),
  start: ({ start }, ...args) => start(...args),
  startLarge: ({ start }, length) => start('note', 'x'.repeat(length), { id: 'large', delay: 3_600_000 }),
  cancel: ({ cancel }, id) => cancel(id),
}

async function passGate(name, signal) {
  while (!gates.has(name) && !signal?.aborted) await scheduler.wait(5)
}

const tasks = {
  note: ({ key, attempt }, input) => notes.push({ what: 'ran', key, attempt, input, at: Date.now() }),
  async tokens({ key, publish }, { count, gateAt, pause }) {
    for (let n = 1; n <= count; n++) {
      if (n === gateAt) await passGate(key)
      if (pause !== undefined) await scheduler.wait(pause)
      publish({ type: 'token', n })
    }
    notes.push({ what: 'done', key })
  },
  async type({ actions }, id) {
    for (const letter of 'abcde') {
      actions.append(id, letter)
      await scheduler.wait(10)
    }
  },
  async hang({ key, attempt, signal, actions }) {
    notes.push({ what: 'ran', key, attempt })
    await passGate(key, signal)
    try {
      actions.set('hang', `attempt ${attempt}`)
    } catch (error) {
      notes.push({ what: 'refused', key, name: error.name, aborted: signal.aborted })
    }
  },
  throw() {
    throw new Error('No luck')
  },
  async callSelf({ env, key }, count) {
    for (let n = 1; n <= count; n++) await rooms.board.at(env, key).set('count', `${n}`)
  },
}

const whole = ({ sql }) => ({ type: 'reset', rows: rowsOf(sql), all: allOf(sql) })
function* inParts({ sql, key }) {
  notes.push({ what: 'taken', key })
  yield { type: 'reset', rows: [] }
  for (const row of rowsOf(sql)) yield { type: 'set', row }
}

/** A test changes this list as a deploy would. */
export const changing = [TABLES]

const room = (name, options) =>
  defineRoom({
    name,
    binding: 'ROOMS',
    event: Change,
    migrations: [TABLES],
    snapshot: whole,
    actions,
    tasks,
    maxAttempts: 2,
    onTaskError: (context, { task, input, attempt, error }) =>
      set(context, 'failure', `${task} ${input} ${attempt} ${error.message}`),
    ...options,
  })

export const rooms = {
  board: room('board'),
  short: room('short', { retain: { events: 4 } }),
  parts: room('parts', { retain: { events: 4 }, snapshot: inParts }),
  plain: room('plain', { retain: { events: 4 }, snapshot: undefined }),
  changing: room('changing', { migrations: changing }),
  writing: room('writing', { snapshot: ({ sql }) => sql.exec('INSERT INTO tasks VALUES (1)') }),
  empty: room('empty', { *snapshot() {} }),
  misfit: room('misfit', { snapshot: () => ({ type: 'all' }) }),
  waiting: room('waiting', { event: Change.refine(async () => true) }),
}

export const misplaced = {
  unbound: room('unbound', { binding: 'MISSING' }),
  topical: room('topical', { binding: 'TOPICS' }),
  legacy: room('legacy', { binding: 'LEGACY' }),
  unserved: room('unserved'),
}
