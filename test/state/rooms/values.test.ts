import { expect, test } from 'vitest'
import { startDataRooms } from './data-app.ts'

const app = startDataRooms(['CREATE TABLE t (a UNIQUE, b TEXT)'])

test('values are bound and read in the same way', async () => {
  const { run } = app.room()
  expect(await run(['bindAll'])).toEqual({
    number: ['real', 'number', '1'],
    text: ['text', 'string', 'é'],
    null: ['null', 'object', 'null'],
    undefined: ['null', 'object', 'null'],
    boolean: ['text', 'string', 'true'],
    buffer: ['blob', 'ArrayBuffer', '1,2'],
    view: ['blob', 'ArrayBuffer', '2'],
    empty: ['blob', 'ArrayBuffer', ''],
  })
  expect(await run('SELECT 9007199254740993 AS n, 1 AS twice, 2 AS twice')).toEqual([{ n: 2 ** 53, twice: 2 }])
})

test.for([
  ['SELECT ?2, ?1, ?2, ?', [1, 2, 3], [2, 1, 2, 3]],
  ["SELECT :a, @b, $c, :a, '?' /* ? */", [1, 2, 3], [1, 2, 3, 1, '?']],
  ["INSERT INTO t VALUES (1, 'x'); SELECT b FROM t WHERE a = ?", [1], ['x']],
  ['WITH RECURSIVE c (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c) SELECT n FROM c', [], [1]],
])('%s takes its bindings by their numbers, and is read only as far as it is asked', async ([query, bindings, row]) => {
  expect(await app.room().run(['bound', query, ...bindings])).toEqual(row)
})

test('a query has the columns of its table as that is now', async () => {
  const steps = ["INSERT INTO t VALUES (1, 'x')", 'SELECT * FROM t', 'ALTER TABLE t ADD c DEFAULT 3', 'SELECT * FROM t']
  const { run } = app.room()
  const undone = ['caught', ['nested', 'ALTER TABLE t ADD d', 'SELECT * FROM t', ['refuse']]]
  expect(await run(...steps, undone, 'SELECT * FROM t')).toEqual([{ a: 1, b: 'x', c: 3 }])
})

test.for([
  [['bound', 'SELECT ?'], /Wrong number of parameter bindings/],
  [['bound', `SELECT ${Array(101).fill('?')}`, ...Array(101).fill(1)], /too many SQL variables/],
  ['INSERT INTO t (a) VALUES (1), (1)', /^UNIQUE constraint failed: t.a: SQLITE_CONSTRAINT/],
  ['BEGIN', /transactionSync/],
  ['SAVEPOINT mine', /transactionSync/],
  ["ATTACH ':memory:' AS other", /not authorized/],
  ['CREATE TEMP TABLE scratch (a)', /not authorized/],
  ['PRAGMA journal_mode = OFF', /not authorized/],
  ['SELECT * FROM _cf_KV', /SQLITE_AUTH/],
])('%s is refused', async ([step, message]) => {
  await expect(app.room().run(step)).rejects.toThrow(message)
})

test("Drizzle's driver reads, writes and undoes", async () => {
  expect(await app.room().run(['drizzle'])).toEqual({
    first: { a: 1, b: 'x' },
    all: [
      { a: 1, b: 'x' },
      { a: 2, b: 'z' },
    ],
  })
})

test('delete drops tables whose keys would keep each other', async () => {
  const { key, run } = app.room()
  await run(`CREATE TABLE a (id INTEGER PRIMARY KEY, b REFERENCES b ON DELETE RESTRICT);
    CREATE TABLE b (id INTEGER PRIMARY KEY, a NOT NULL REFERENCES a ON DELETE SET NULL);
    INSERT INTO a VALUES (1, NULL); INSERT INTO b VALUES (1, 1); UPDATE a SET b = 1`)
  await app.http.erase({ key })
  expect(await run("SELECT name FROM sqlite_master WHERE name IN ('a', 'b', 't')")).toEqual([{ name: 't' }])
})
