import { generateSQLiteDrizzleJson, generateSQLiteMigration } from 'drizzle-kit/api'
import { sql } from 'drizzle-orm'
import { check, foreignKey, index, integer, primaryKey, sqliteTable, sqliteView, text } from 'drizzle-orm/sqlite-core'
import { describe, expect, test } from 'vitest'
import { DURABLE } from '../app.ts'
import { next } from './app.ts'
import { startDataRooms } from './data-app.ts'

const app = startDataRooms()
const RULES = ['cascade', 'restrict', 'no action', 'set null', 'set default']
const childOf = (rule) => `by_${rule.replace(' ', '_')}`

/** Lists, a table for each kind of key to them, and more, after the changes that `has` names. */
function schemaWith(has) {
  const colour = text(has.renamed ? 'hue' : 'colour').default(has.default ? 'blue' : 'red')
  const lists = sqliteTable(
    'lists',
    {
      id: integer().primaryKey({ autoIncrement: true }),
      colour: has.notNull ? colour.notNull() : colour,
      code: (has.type ? integer() : text()).unique(),
      loud: text().generatedAlwaysAs(sql`upper(code)`),
      parent: integer().references(() => lists.id, { onDelete: 'cascade' }),
      ...(has.column && { rank: integer().notNull().default(3), note: text() }),
      ...(has.stamps && {
        at: integer().notNull().default(sql`(unixepoch())`),
        day: text().default(sql`CURRENT_DATE`),
      }),
      ...(!has.lessColumns && { spare: integer().references(() => lists.id) }),
    },
    (table) => (has.check ? [check('positive', sql`${table.id} > 0`), index('by_parent').on(table.parent)] : []),
  )
  const children = RULES.map((rule) =>
    sqliteTable(childOf(rule), {
      id: integer().primaryKey(),
      list: integer()
        .default(2)
        .references(() => lists.id, { onDelete: rule, onUpdate: has.rule ? rule : 'no action' }),
      size: integer().default(has.all ? 2 : 1),
    }),
  )
  const pairs = sqliteTable(
    'pairs',
    {
      a: integer().references(() => children[0].id, { onDelete: 'cascade' }),
      b: integer().default(has.all ? 2 : 1),
      ...(has.reference && {
        list: integer()
          .default(1)
          .references(() => lists.id),
      }),
    },
    ({ a, b }) => [primaryKey({ columns: [a, b] })],
  )
  const marks = sqliteTable('marks', { a: integer(), b: integer(), code: text() }, ({ a, b, code }) => [
    foreignKey({ columns: [a, b], foreignColumns: [pairs.a, pairs.b] }).onDelete('cascade'),
    ...(has.key ? [foreignKey({ columns: [code], foreignColumns: [lists.code] }).onDelete('cascade')] : []),
  ])
  const a = sqliteTable('old_a', { id: integer().primaryKey() })
  const b = sqliteTable('old_b', { a: integer().references(() => a.id) })
  const ids = sqliteView('ids').as((query) => query.select({ id: lists.id }).from(lists))
  return { lists, ...children, pairs, marks, ids, ...(!has.lessTables && { a, b }) }
}

/** The file that `drizzle-kit generate` writes. */
async function migrationBetween(before, after) {
  const [from, to] = [await generateSQLiteDrizzleJson(before), await generateSQLiteDrizzleJson(after)]
  return (await generateSQLiteMigration(from, to)).join('--> statement-breakpoint\n')
}

const FILL = [
  "INSERT INTO lists (id, colour, code, parent) VALUES (1, 'green', '10', NULL), (2, 'grey', '20', 1), (9, 'x', '90', 1)",
  'DELETE FROM lists WHERE id = 9',
  ...RULES.map((rule) => `INSERT INTO ${childOf(rule)} VALUES (1, 1, 5), (2, 2, 6)`),
  "INSERT INTO pairs VALUES (1, 7); INSERT INTO marks VALUES (1, 7, '10'); INSERT INTO old_a VALUES (1); INSERT INTO old_b VALUES (1)",
]
const CONTENTS = [
  'SELECT id, colour, CAST(code AS TEXT) AS code, loud, parent FROM lists',
  'SELECT a, b FROM pairs',
  ...['marks', 'ids', "sqlite_sequence WHERE name = 'lists'", ...RULES.map(childOf)].map(
    (from) => `SELECT * FROM ${from}`,
  ),
].map((query) => [query])

async function filledRoom() {
  const first = await migrationBetween({}, schemaWith({}))
  await app.http.deploy({ migrations: [first] })
  const room = app.room()
  await room.run(...FILL)
  const contents = await room.together(...CONTENTS)
  expect(contents.filter(({ result }) => !result?.length)).toEqual([])
  return { ...room, first, contents }
}

describe.each([
  ['SQL', (file) => file],
  ['functions', (file) => file.split('--> statement-breakpoint')],
])("drizzle-kit's migrations, as %s,", (_, asMigration) => {
  test('keep every row, one at a time or all at once, and make a new room', async () => {
    const [dormant, { run, together, object, first, contents }] = [await filledRoom(), await filledRoom()]
    const migrations = [first]
    let has = {}
    const series = [
      'default',
      'notNull column',
      'type',
      'check',
      'rule',
      'reference',
      'key',
      'all lessColumns',
      'lessTables',
    ]
    for (const changes of series) {
      const before = schemaWith(has)
      has = { ...has, ...Object.fromEntries(changes.split(' ').map((change) => [change, true])) }
      const file = await migrationBetween(before, schemaWith(has))
      expect(file, changes).toMatch(/DROP TABLE|ADD/)
      migrations.push(asMigration(file))
      await app.http.deploy({ migrations })
      expect(await together(...CONTENTS), changes).toEqual(contents)
    }
    expect(await run('SELECT DISTINCT rank, note FROM lists')).toEqual([{ rank: 3, note: null }])
    expect(await object.count('start')).toBe(1)
    await dormant.object.evict()
    expect(await Promise.all(CONTENTS.map(async (call) => (await dormant.together(call))[0]))).toEqual(contents)

    const schema = 'SELECT name, sql FROM sqlite_master ORDER BY name'
    expect(await app.room().run(schema)).toEqual(await run(schema))
    await expect(run('INSERT INTO by_cascade VALUES (3, 404, 0)')).rejects.toThrow(/FOREIGN KEY/)
    expect(await run('DELETE FROM by_cascade WHERE id = 1', 'SELECT * FROM marks')).toEqual([])
  })
})

test('one that would leave a broken reference is undone, and says which', async () => {
  const { run, together, object, first, contents } = await filledRoom()
  await run("INSERT INTO marks VALUES (1, 7, 'none')")
  await app.http.deploy({ migrations: [first, await migrationBetween(schemaWith({}), schemaWith({ key: true }))] })
  await expect(run('SELECT 1')).rejects.toThrow(
    /Migration 2 of 2 of room "data" failed, and was undone.*row 2 of marks \(code\) refers to no row of lists/,
  )
  await app.http.deploy({ migrations: [first] })
  await run("DELETE FROM marks WHERE code = 'none'")
  expect([await together(...CONTENTS), await run('PRAGMA foreign_keys')]).toEqual([contents, [{ foreign_keys: 1 }]])
  expect(await object.count('start')).toBe(1)
})

test('a column whose default is computed is added to a table that has rows, and sets off no trigger', async () => {
  const { run, together, first, contents } = await filledRoom()
  const triggers = ['INSERT', 'DELETE'].map(
    (event) => `CREATE TRIGGER on_${event} AFTER ${event} ON lists BEGIN DELETE FROM marks; END`,
  )
  await run(...triggers)
  const names = 'SELECT name FROM sqlite_master ORDER BY name'
  const before = await run(names)
  await app.http.deploy({ migrations: [first, await migrationBetween(schemaWith({}), schemaWith({ stamps: true }))] })
  expect(await together(...CONTENTS)).toEqual(contents)
  expect(await run(names)).toEqual(before)
  expect(await run("SELECT id FROM lists WHERE at > unixepoch() - 600 AND day LIKE '2___-__-__' ORDER BY id")).toEqual([
    { id: 1 },
    { id: 2 },
  ])
})

test('a rebuild that hides a renamed column is refused until it says so', async () => {
  const { run, first } = await filledRoom()
  // drizzle-kit leaves the renaming out where it also rebuilds the table, so this is all that it writes.
  const rebuild = await migrationBetween(schemaWith({ renamed: true }), schemaWith({ renamed: true, default: true }))
  await app.http.deploy({ migrations: [first, rebuild] })
  await expect(run('SELECT 1')).rejects.toThrow(/lists loses \(colour\) and gains \(hue\).*RENAME COLUMN/)
  await app.http.deploy({ migrations: [first, `ALTER TABLE lists RENAME COLUMN colour TO hue; ${rebuild}`] })
  expect(await run('SELECT hue FROM lists')).toEqual([{ hue: 'green' }, { hue: 'grey' }])
})

test('a rebuild that a task or a subscriber sets off keeps every row, and subscribers get a new snapshot', async () => {
  const [woken, watched] = [await filledRoom(), await filledRoom()]
  const stream = app.connect(DURABLE).client.watch.$stream({ key: woken.key })
  await next(stream, 1)
  await woken.run(['start', 'wait'])
  await expect.poll(() => woken.noted('ran')).toHaveLength(1)
  await app.http.deploy({
    migrations: [woken.first, await migrationBetween(schemaWith({}), schemaWith({ default: true }))],
  })
  await woken.object.call('reset')
  await woken.object.call('ringNow')
  await expect.poll(() => woken.noted('ran')).toHaveLength(2)
  expect(await next(stream, 1)).toEqual(['snapshot'])
  expect(await next(app.connect(DURABLE).client.watch.$stream({ key: watched.key }), 1)).toEqual(['snapshot'])
  for (const { together, contents } of [woken, watched]) expect(await together(...CONTENTS)).toEqual(contents)
})

describe('a migration that is written by hand', () => {
  const TABLES = `CREATE TABLE a (id PRIMARY KEY); CREATE TABLE b (a REFERENCES a ON DELETE CASCADE); CREATE TABLE c (n);
    INSERT INTO a VALUES (1), (2); INSERT INTO b VALUES (1), (2)`
  const REBUILD =
    'CREATE TABLE n (id PRIMARY KEY); INSERT INTO n SELECT * FROM a; DROP TABLE IF EXISTS main."A"; ALTER TABLE n RENAME TO a'

  test.each([
    ['DELETE FROM a WHERE id = 1; DROP TABLE c', [2]],
    ['PRAGMA foreign_keys = OFF; DELETE FROM a; INSERT INTO a VALUES (1), (2)', [1, 2]],
    [REBUILD, [1, 2]],
    [`PRAGMA defer_foreign_keys = ON; ${REBUILD}; PRAGMA defer_foreign_keys = OFF`, [1, 2]],
    [[['caught', REBUILD]], [1, 2]],
    [`ALTER TABLE a RENAME TO z; ${REBUILD.replace(/\ba\b/gi, 'z')}; DELETE FROM b WHERE a = 1`, [2]],
    ['-- Nothing yet', [1, 2]],
  ])('%j leaves the rows %j', async (migration, left) => {
    await app.http.deploy({ migrations: [TABLES, migration] })
    expect(await app.room().run('SELECT a FROM b')).toEqual(left.map((a) => ({ a })))
  })

  test('cannot drop a table that rows refer to', async () => {
    await app.http.deploy({ migrations: [TABLES, 'DROP TABLE a'] })
    await expect(app.room().run('SELECT 1')).rejects.toThrow(/row 1 of b \(a\) refers to no row of a/)
  })
})
