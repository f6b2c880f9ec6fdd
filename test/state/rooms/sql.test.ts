import { describe, expect, test } from 'vitest'
import { DURABLE } from '../app.ts'
import { next } from './app.ts'
import { startDataRooms } from './data-app.ts'

const TABLES = `CREATE TABLE log (n); CREATE TABLE lists (id INTEGER PRIMARY KEY, name CHECK (name <> 'bad'));
  INSERT INTO lists VALUES (1, 'a'), (2, 'b'), (3, 'c');
  CREATE TABLE items (list REFERENCES lists);
  CREATE TABLE late (list REFERENCES lists DEFERRABLE INITIALLY DEFERRED);
  CREATE TABLE strict (name UNIQUE on /* ; */ conflict rollback); INSERT INTO strict VALUES ('a');
  CREATE TRIGGER no_nines BEFORE INSERT ON items BEGIN
    SELECT CASE WHEN new.list = 9 THEN RAISE(ROLLBACK, 'No nines; END; OR ROLLBACK') END;
  END;
  CREATE VIEW names AS SELECT name FROM lists;
  CREATE TRIGGER ignored INSTEAD OF DELETE ON names BEGIN SELECT 1; END; -- The end`
const app = startDataRooms([TABLES])
const log = (n) => [`INSERT INTO log VALUES (${n})`, ['publish', n]]
const DEFER = 'PRAGMA defer_foreign_keys = ON'

/** Steps, and the error with which they fail, if they do. */
const CASES = {
  'an unread RETURNING': [[['unread', "INSERT INTO lists (name) VALUES ('d') RETURNING id"]]],
  'a RETURNING that is partly read': [[['first', "UPDATE lists SET name = 'x' RETURNING *"]]],
  'a throw within a RETURNING': [[['each', 'DELETE FROM lists RETURNING *', ['refuse']]], /Refused/],
  'a transaction within a RETURNING': [[['each', 'DELETE FROM lists RETURNING *', ['nested', 'SELECT 1']]]],
  'a RETURNING before another statement': [["UPDATE lists SET name = 'x' RETURNING *; SELECT 1"]],
  "a view's RETURNING": [[['unread', 'DELETE FROM names RETURNING name']]],
  'an unread EXPLAIN': [[['unread', 'EXPLAIN DELETE FROM lists']]],
  'an unread query': [[['first', 'SELECT * FROM lists']]],
  'a query before another statement': [['SELECT * FROM lists; SELECT 1']],
  'an unread list of keys': [[['kv', 'put', 'a', 1], ['kv', 'put', 'b', 1], ['kv', 'put', 'c', 1], ['firstKey']]],
  'a deferred key that is broken': [
    ['INSERT INTO late VALUES (7)'],
    /row 1 of late \(list\) refers to no row of lists/,
  ],
  'a deferred key that is mended': [['INSERT INTO late VALUES (7)', "INSERT INTO lists VALUES (7, 'g')"]],
  'a deferred key whose row is deleted': [['INSERT INTO late VALUES (1)', 'DELETE FROM lists'], /of late/],
  'a deferred key in a nested transaction': [[['nested', 'INSERT INTO late VALUES (7)']], /of late/],
  'a deferred key in one that is undone': [[['caught', ['nested', 'INSERT INTO late VALUES (7)', ['refuse']]]]],
  'defer_foreign_keys with a broken key': [[DEFER, 'INSERT INTO items VALUES (7)'], /of items/],
  'defer_foreign_keys with a mended key': [
    [DEFER, 'INSERT INTO items VALUES (7)', "INSERT INTO lists VALUES (7, 'g')"],
  ],
  'defer_foreign_keys that is ended by a word which SQLite reads as off': [
    [`${DEFER}; INSERT INTO items VALUES (7); PRAGMA defer_foreign_keys = none`],
    /of items/,
  ],
  'defer_foreign_keys that is ended early': [
    [`${DEFER}; INSERT INTO items VALUES (7); PRAGMA defer_foreign_keys = 0`],
    /of items/,
  ],
  'a table that is replaced under a deferred key': [
    [
      'INSERT INTO late VALUES (1); DROP VIEW names',
      "CREATE TABLE n (id INTEGER PRIMARY KEY, name CHECK (name <> 'bad')); INSERT INTO n SELECT * FROM lists",
      'DROP TABLE lists; ALTER TABLE n RENAME TO lists',
    ],
  ],
  ignore_check_constraints: [['PRAGMA ignore_check_constraints = ON', ['refuse']], /Refused/],
  'INSERT OR ROLLBACK': [["INSERT OR ROLLBACK INTO lists VALUES (1, 'x')"], /UNIQUE constraint/],
  'UPDATE OR ROLLBACK': [['update or rollback lists set id = 1'], /UNIQUE constraint/],
  'ON CONFLICT ROLLBACK': [["INSERT INTO strict VALUES ('a')"], /UNIQUE constraint/],
  'RAISE(ROLLBACK)': [['INSERT INTO items VALUES (9)'], /No nines; END; OR ROLLBACK/],
  'a ROLLBACK that is caught': [[['caught', "INSERT INTO strict VALUES ('a')"]]],
  'OR FAIL': [["INSERT OR FAIL INTO lists VALUES (8, 'h'), (1, 'x')"], /UNIQUE constraint/],
  'a statement that ends the transaction': [['ROLLBACK'], /transactionSync/],
}

/** What would go wrong if anything of an earlier call were left. */
const PROBES = [
  ['CREATE TABLE scratch (a)', 'DROP TABLE scratch', 'PRAGMA foreign_key_check'],
  [['caught', 'INSERT INTO items VALUES (8000)']],
  [['caught', "INSERT INTO lists (name) VALUES ('bad')"]],
]
const UNHARMED = [
  { result: [] },
  { result: expect.stringMatching(/^FOREIGN/) },
  { result: expect.stringMatching(/^CHECK/) },
]
const numbers = async (run) => (await run('SELECT n FROM log ORDER BY n')).map(({ n }) => n)

describe.each(Object.entries(CASES))('%s', (_, [steps, error]) => {
  const stored = error ? [1, 3] : [1, 2, 3]

  test('in an action affects no other, and its caller and subscribers are told what was stored', async () => {
    const { key, together, run, object } = app.room()
    const stream = app.connect(DURABLE).client.watch.$stream({ key })
    await next(stream, 1)
    const [before, own, after, ...probes] = await together(log(1), [...log(2), ...steps], log(3), ...PROBES)
    expect([before.message, own.message, after.message]).toEqual([
      undefined,
      error && expect.stringMatching(error),
      undefined,
    ])
    expect(probes).toEqual(UNHARMED)
    expect([await numbers(run), await next(stream, stored.length), await object.count('start')]).toEqual([
      stored,
      stored,
      1,
    ])
  })

  test('in a task affects nothing else', async () => {
    const { together, run, object, noted } = app.room()
    await run(['start', 'steps', log(1)], ['start', 'steps', [...log(2), ...steps]], ['start', 'steps', log(3)])
    await expect.poll(() => noted('ran')).toHaveLength(stored.length)
    expect(await noted('failed')).toMatchObject(error ? [{ message: expect.stringMatching(error) }] : [])
    expect([await numbers(run), await together(...PROBES), await object.count('start')]).toEqual([stored, UNHARMED, 1])
  })

  test('in a migration affects no other', async () => {
    const { together, run, object } = app.room()
    await app.http.deploy({ migrations: [TABLES, [log(1)[0]], [log(2)[0], ...steps]] })
    if (error) {
      await expect(run(...log(3))).rejects.toThrow(error)
      await app.http.deploy({ migrations: [TABLES, [log(1)[0]]] })
    }
    await run(...log(3))
    expect([await numbers(run), await together(...PROBES), await object.count('start')]).toEqual([stored, UNHARMED, 1])
  })
})

test.each([
  [['unread', 'DELETE FROM lists RETURNING *'], 500],
  ['DELETE FROM lists; SELECT 1', 500],
  [['caught', 'DROP VIEW names'], 500],
  ["INSERT OR ROLLBACK INTO lists VALUES (1, 'x')", 500],
  [['unread', 'EXPLAIN DELETE FROM lists'], undefined],
  [['first', 'SELECT * FROM lists'], undefined],
  [DEFER, undefined],
])('%j in a snapshot changes and harms nothing', async (step, code) => {
  const { key, together, run, object } = app.room()
  await app.http.deploy({ migrations: [TABLES], snapshot: [step] })
  const stream = app.http.watch.$stream({ key })
  expect((await stream.next().catch((error) => error)).code).toBe(code)
  await stream.return()
  expect([await run('SELECT * FROM names'), await together(...PROBES)]).toMatchObject([{ length: 3 }, UNHARMED])
  expect(await object.count('start')).toBe(1)
})

test('the rows of a RETURNING are read in every way that those of a query are', async () => {
  const { together } = app.room()
  const ways = (query) => [query, ...['first', 'one', 'raw', 'each'].map((way) => [way, query])].map((step) => [step])
  for (const where of ['id = 0', 'id = 1', 'id > 1']) {
    expect(await together(...ways(`UPDATE lists SET name = name WHERE ${where} RETURNING id, name`))).toEqual(
      await together(...ways(`SELECT id, name FROM lists WHERE ${where}`)),
    )
  }
})

test('a task can read a query that an action hands it', async () => {
  const { run, noted } = app.room()
  await run(['start', 'read', 'SELECT id FROM lists'])
  await expect.poll(() => noted('ran')).toMatchObject([{ result: [{ id: 1 }, { id: 2 }, { id: 3 }] }])
})

test('words that only look like SQL stay as they are', async () => {
  const { run } = app.room()
  const text = "x; INSERT OR ROLLBACK INTO _edgemux_tasks -- it's"
  await run(
    `CREATE TABLE "a;b" (rollback, [c;], \`d;\`); INSERT INTO "a;b" VALUES ('${text.replace("'", "''")}', 1, 2);`,
  )
  expect(await run('SELECT * FROM "a;b" WHERE 0 OR rollback NOT NULL')).toEqual([{ rollback: text, 'c;': 1, 'd;': 2 }])
})

test('an action cannot switch foreign keys off, which would do nothing', async () => {
  await expect(app.room().run('PRAGMA main.foreign_keys = off')).rejects.toThrow(/Only a migration/)
})

test('a deferred key is checked after an eviction and a delete, and in a room that had none', async () => {
  const { key, run, object } = app.room()
  for (const disturb of [object.evict, () => app.http.erase({ key })]) {
    await run('INSERT INTO late VALUES (1)')
    await disturb()
    await expect(run('INSERT INTO late VALUES (7)')).rejects.toThrow(/of late/)
  }
  await app.http.deploy({})
  const steps = [
    'CREATE TABLE a (id PRIMARY KEY, b REFERENCES a DEFERRABLE INITIALLY DEFERRED)',
    'INSERT INTO a VALUES (1, 2)',
  ]
  await expect(app.room().run(...steps)).rejects.toThrow(/of a \(b\)/)
})

test('tables and triggers that were stored with a ROLLBACK keep all that they had, and spare other calls', async () => {
  const { run, together, object } = app.room()
  await run('SELECT 1')
  const unguarded = (query) => object.call('unguarded', { query })
  await unguarded(`CREATE TABLE old (id INTEGER PRIMARY KEY AUTOINCREMENT, a ANY UNIQUE ON CONFLICT ROLLBACK, b ANY AS (a)) STRICT;
    INSERT INTO old VALUES (4, '007'), (6, x'00'), (9, 1); DELETE FROM old WHERE id = 9;
    CREATE TABLE bare (a NOT NULL ON CONFLICT ROLLBACK); INSERT INTO bare (rowid, a) VALUES (5, 1.0);
    CREATE TABLE keyed (a PRIMARY KEY ON CONFLICT ROLLBACK) WITHOUT ROWID; INSERT INTO keyed VALUES ('k');
    CREATE TABLE child (old REFERENCES old ON DELETE CASCADE); INSERT INTO child VALUES (4);
    CREATE INDEX old_b ON old (b); CREATE VIEW olds AS SELECT id, quote(a), quote(b) FROM old;
    CREATE TRIGGER kept BEFORE DELETE ON old BEGIN SELECT RAISE(ROLLBACK, 'Kept'); END`)
  const queries = ['olds', 'keyed', 'child', "sqlite_sequence WHERE name = 'old'"].map(
    (from) => `SELECT * FROM ${from}`,
  )
  queries.push('SELECT rowid, quote(a) FROM bare', "SELECT name FROM sqlite_master WHERE tbl_name = 'old' ORDER BY 1")
  const before = await Promise.all(queries.map(unguarded))
  await object.evict()

  const conflicts = ["INSERT INTO old (a) VALUES ('007')", 'INSERT INTO bare VALUES (NULL)', 'DELETE FROM old']
  const outcomes = await together(log(1), ...conflicts.map((query) => [query]), log(2))
  expect(outcomes.map(({ message }) => message?.slice(0, 4))).toEqual([undefined, 'UNIQ', 'NOT ', 'Kept', undefined])
  expect([await numbers(run), await Promise.all(queries.map((query) => run(query)))]).toEqual([[1, 2], before])
  expect([await together(...PROBES), await object.count('start')]).toEqual([UNHARMED, 2])
})
