import { describe, expect, test } from 'vitest'
import { DURABLE } from '../app.ts'
import { next } from './app.ts'
import { startDataRooms } from './data-app.ts'

const MIGRATIONS = ["CREATE TABLE notes (text); INSERT INTO notes VALUES ('first')", 'ALTER TABLE notes ADD n']
const app = startDataRooms(MIGRATIONS)
const LATER = ['start', 'steps', ['SELECT 1'], { id: 'later', delay: 3_600_000 }]

/** A room with a log, a listener and a task. */
async function busyRoom() {
  const room = app.room()
  const stream = app.connect(DURABLE).client.watch.$stream({ key: room.key })
  await next(stream, 1)
  await room.run(LATER, ['publish', 1], "INSERT INTO notes VALUES ('second', 2)")
  await next(stream, 1)
  async function expectWhole() {
    await room.object.evict()
    expect(await room.run(['publish', 2], ['cancel', 'later'])).toBe(true)
    expect([await next(stream, 1), stream.lastEventId]).toEqual([[2], '2'])
  }
  return { ...room, stream, expectWhole }
}

describe("a room's code", () => {
  test('lists only its own keys, with every option', async () => {
    const { run, together } = await busyRoom()
    const keys = ['a', 'edgemux', 'edgemux9', 'edgemux;', 'f', 'z']
    await run(...keys.map((key) => ['kv', 'put', key, 1]))
    const listings = [
      [{}, keys],
      [{ reverse: true }, keys.toReversed()],
      [{ limit: 4 }, keys.slice(0, 4)],
      [{ limit: 4, reverse: true }, keys.slice(2).toReversed()],
      [{ prefix: 'edge' }, keys.slice(1, 4)],
      [{ prefix: 'edgemux:' }, []],
      [{ startAfter: 'edgemux9', limit: 2 }, keys.slice(3, 5)],
      [{ start: 'b', end: 'edgemux:z' }, keys.slice(1, 3)],
      [{ start: 'edgemux:m', end: 'g', reverse: true }, ['f', 'edgemux;']],
    ]
    const listed = await together(...listings.map(([options]) => [['keys', options]]))
    expect(listed).toEqual(listings.map(([, result]) => ({ result })))
  })

  test('can neither read nor change a key of ours, nor the alarm', async () => {
    const { run, expectWhole } = await busyRoom()
    expect(await run(['kv', 'get', 'edgemux:room'])).toBeUndefined()
    expect(await run(['kv', 'delete', 'edgemux:log'])).toBe(false)
    await expect(run(['kv', 'put', 'edgemux:room', 1])).rejects.toThrow(/belong to edgemux/)
    for (const method of ['deleteAll', 'deleteAlarm', 'list']) {
      await expect(run(['storage', method])).rejects.toThrow(`no storage.${method}`)
    }
    await expectWhole()
  })

  test.each([
    "SELECT name FROM sqlite_master WHERE type = 'table' ORDER BY rowid",
    'WITH RECURSIVE t AS (SELECT * FROM "sqlite_schema") SELECT t.name FROM t',
    "SELECT name FROM pragma_table_list('notes')",
    'SELECT name FROM pragma_table_list',
    'PRAGMA table_list',
  ])('that drops all that %s gives drops only its own', async (list) => {
    const { run, expectWhole } = await busyRoom()
    await run(['dropAll', list])
    await expect(run('SELECT * FROM notes')).rejects.toThrow(/no such table/)
    await expectWhole()
  })

  test('cannot change a table of ours', async () => {
    const { together, expectWhole } = await busyRoom()
    const queries = [
      'DELETE FROM _edgemux_events',
      "DROP TABLE IF EXISTS main.'_EDGEMUX_tasks'",
      'DROP INDEX _edgemux_tasks_due',
      'UPDATE OR IGNORE [_edgemux_tasks] SET due = 0',
      "WITH a AS (SELECT 1) INSERT INTO _edgemux_events VALUES (9, 9, '')",
      'ALTER TABLE _edgemux_events RENAME TO mine',
      'CREATE TRIGGER t AFTER INSERT ON notes BEGIN DELETE FROM _edgemux_tasks; END',
      'CREATE UNIQUE INDEX i ON _edgemux_events (body)',
      'CREATE TABLE seen (event REFERENCES _edgemux_events)',
    ]
    const outcomes = await together(...queries.map((query) => [query]))
    expect(outcomes).toEqual(queries.map(() => ({ message: expect.stringMatching(/belongs to edgemux/) })))
    await expectWhole()
  })

  test('that empties sqlite_sequence still replaces a running task', async () => {
    const { run, noted } = app.room()
    await run(['start', 'wait', undefined, { id: 'one' }])
    await expect.poll(() => noted('ran')).toHaveLength(1)
    await run('DELETE FROM sqlite_sequence', ['start', 'wait', undefined, { id: 'one' }])
    await expect.poll(() => noted('ran')).toHaveLength(2)
  })
})

describe('a room that has lost', () => {
  async function damaged(damage) {
    const room = await busyRoom()
    await room.object.call('unguarded', damage)
    await room.object.evict()
    return room
  }

  test('our keys goes on with its rows, its events, its tasks and the migrations that it lacks', async () => {
    const { key, run, noted } = await damaged({
      withoutKeys: true,
      query: "UPDATE _edgemux_tasks SET due = 1, task = 'wait'",
    })
    await app.http.deploy({ migrations: [...MIGRATIONS, 'ALTER TABLE notes ADD m DEFAULT 3'] })
    expect(await app.http.head({ key })).toBe('1')
    expect(await run('SELECT text, m FROM notes')).toEqual(['first', 'second'].map((text) => ({ text, m: 3 })))
    await expect.poll(() => noted('ran')).toHaveLength(1)
  })

  test('our tables goes on, and gives no event id twice', async () => {
    const { run, stream, noted } = await damaged({ query: 'DROP TABLE _edgemux_events; DROP TABLE _edgemux_tasks' })
    await run(['publish', 2], ['start', 'wait'])
    expect(await next(stream, 1)).toEqual(['snapshot'])
    await expect.poll(() => noted('ran')).toHaveLength(1)
  })

  test('our keys, and whose tables do not tell its migrations, keeps its rows until it is deleted', async () => {
    const { key, run, object } = await damaged({ withoutKeys: true })
    await app.http.deploy({ migrations: [...MIGRATIONS, 'UPDATE notes SET n = 7'] })
    await expect(run('SELECT 1')).rejects.toThrow(/lost the count of its migrations, and its tables fit 2 or 3.*delete/)
    expect(await object.call('unguarded', { query: 'SELECT n FROM notes' })).toEqual([{ n: null }, { n: 2 }])
    await app.http.erase({ key })
    expect(await run(['publish', 1], 'SELECT * FROM notes')).toEqual([{ text: 'first', n: 7 }])
  })
})
