import { describe, expect, test } from 'vitest'
import { DURABLE, unique, WAYS } from '../app.ts'
import { apply, next, rowsIn, startRooms } from './app.ts'

const app = startRooms()
const row = (id, text = id) => ({ id, text })

describe.each(WAYS)('a subscriber on %s', (way) => {
  function open(definition) {
    const room = app.room(definition)
    const name = unique()
    const { client } = app.connect(way, { query: { object: name } })
    return { ...room, sockets: app.sockets(name), watch: (options) => client.watch.$stream(room.where, options) }
  }

  test('gets the snapshot, then each event, and after a drop only what it missed', async () => {
    const { act, watch } = open()
    await act('set', 'a', 'a')
    const stream = watch()
    expect(await next(stream, 1)).toMatchObject([{ type: 'reset', rows: [row('a')] }])
    expect(stream.lastEventId).toBe('1')
    app.relay.cut()
    await act('setMany', ['b', 'c'], 'x')
    expect(await next(stream, 2)).toMatchObject([{ row: row('b', 'x'), at: new Date(7) }, { row: row('c', 'x') }])
  })

  test.each(['1', '99', 'nonsense'])(
    'gets a snapshot for the cursor %s, which the log cannot serve',
    async (lastEventId) => {
      const { act, watch } = open('short')
      await act('setMany', [...'abcdef'], 'x')
      const stream = watch({ lastEventId })
      expect(await next(stream, 1)).toMatchObject([{ type: 'reset', rows: await act('rows') }])
      await act('remove', 'a')
      expect(await next(stream, 1)).toMatchObject([{ type: 'removed' }])
    },
  )

  test('that is cut off within a snapshot in parts gets all of a new one', async () => {
    const { act, watch } = open('parts')
    await act('fill', 1500, 3000)
    const stream = watch()
    const view = (await next(stream, 3)).reduce(apply, new Map())
    app.relay.cut()
    await act('remove', '0000')
    await act('set', 'last', 'last')
    while (!view.has('last')) apply(view, (await stream.next()).value)
    expect(rowsIn(view).map(({ id }) => id)).toEqual(
      (await act('query', 'SELECT id FROM events ORDER BY id')).map(({ id }) => id),
    )
  })

  test.each(['board', 'parts'])('is refused by name where the snapshot of %s is too large', async (definition) => {
    const { act, watch } = open(definition)
    await act('fill', 9, 1e6)
    const message = expect.stringMatching(/snapshot of room "\w+" is larger than 8000000 bytes/)
    await expect(watch().next()).rejects.toMatchObject({ code: 500, message })
  })

  test('of a room without a snapshot starts at the end, and gets 410 past the retention', async () => {
    const { act, watch } = open('plain')
    await act('setMany', [...'abcdef'], 'x')
    const stream = watch()
    await stream.opened
    await act('remove', 'a')
    expect(await next(stream, 1)).toMatchObject([{ type: 'removed' }])
    await expect(watch({ lastEventId: '1' }).next()).rejects.toMatchObject({ code: 410 })
  })

  test('gets a new snapshot when the room is deleted, or migrated', async () => {
    const { act, watch, where, object } = open('changing')
    await app.http.deploy([])
    await act('set', 'a', 'a')
    const stream = watch()
    await next(stream, 1)
    await app.http.erase(where)
    expect(await next(stream, 1)).toMatchObject([{ type: 'reset', rows: [] }])
    await app.http.deploy(["INSERT INTO events VALUES ('b', 'b')"])
    await object.evict()
    await act('rows')
    expect(await next(stream, 1)).toMatchObject([{ type: 'reset', rows: [row('b')] }])
  })

  test('that leaves a room which has rows and no event leaves the rows', async () => {
    const { act, watch, object } = open()
    await act('fill', 1, 1)
    const stream = watch()
    await next(stream, 1)
    await stream.return()
    if (way === DURABLE) await expect.poll(() => object.count('unlisten')).toBe(1)
    await object.evict()
    expect(await act('rows')).toHaveLength(1)
  })
})

describe('an action', () => {
  test.each([
    ['bug', /^Oops$/],
    ['query', /no such table: nowhere/],
    ['event', /Invalid event of room board: row/],
    ['caughtEvent', /Invalid event of room board: row/],
    ['promise', /The action "fail" of room "board" returned a promise/],
    ['cursor', /fail\(\) is not plain data.*toArray/],
    ['task', /has no task "missing"/],
    ['taskInput', /The input of note\.url is not plain data/],
    ['delay', /delay is a number/],
    ['alarm', /no storage\.setAlarm/],
    ['refusal', { code: 409, message: 'Taken', data: { by: 'ada' } }],
    ['largeEvent', { code: 413 }],
  ])('that fails (%s) leaves no row, event or task', async (fault, told) => {
    const { act, where, object } = app.room()
    await act('start', 'note', undefined, { id: 'kept', delay: 3_600_000 })
    const before = await object.stored()
    await expect(act('fail', fault)).rejects.toMatchObject(told.code ? told : { code: 500 })
    if (!told.code) expect((await app.lastError()).message).toMatch(told)
    if (fault === 'bug') expect((await app.lastError()).cause).toBe('Deeper')

    expect([await act('rows'), await app.http.head(where), await object.stored()]).toEqual([[], '0', before])
    expect(await act('query', 'SELECT id FROM _edgemux_tasks')).toEqual([{ id: 'kept' }])
    await act('set', 'a', 'a')
    expect(await app.http.head(where)).toBe('1')
  })

  test('keeps its own events, and not those of a transaction inside it that failed', async () => {
    const { act, where } = app.room()
    await act('failInside')
    const kept = [row('before', 'kept'), row('after', 'kept')]
    expect((await next(app.http.watch.$stream(where, { lastEventId: '0' }), 2)).map(({ row }) => row)).toEqual(kept)
    expect(await act('rows')).toEqual(kept.toReversed())
  })

  test('takes and gives values as they were at the call, or refuses them by name', async () => {
    const { where, noted } = app.room()
    expect(await app.http.travel(where)).toEqual({
      key: where.key,
      values: [7, '3', 1, 1],
      refusal: expect.stringMatching(/echo\(arguments\)\.0 is not plain data/),
    })
    await expect.poll(() => noted('ran')).toMatchObject([{ input: { big: '2n', n: 1 } }])
  })

  test('gets its result where those of one turn are more than a request holds', async () => {
    expect(await app.http.heavy(app.room().where)).toEqual(Array(40).fill(2e6))
  })

  test('fails where the event schema would have to wait', async () => {
    await expect(app.room('waiting').act('set', 'a', 'a')).rejects.toMatchObject({ code: 500 })
    expect((await app.lastError()).message).toMatch(/schema of room "waiting" is asynchronous/)
  })
})

test.each([
  ['writing', /A snapshot cannot change its room/],
  ['empty', /has no part/],
  ['misfit', /Invalid event of room misfit/],
])('a snapshot that is %s fails its stream, and changes nothing', async (definition, why) => {
  const { act, where } = app.room(definition)
  await expect(app.http.watch.$stream(where).next()).rejects.toMatchObject({ code: 500 })
  expect((await app.lastError()).message).toMatch(why)
  expect(await act('query', 'SELECT * FROM tasks')).toEqual([])
})

describe('migrations', () => {
  const insert = (id) => `INSERT INTO tasks VALUES (${id})`
  const ranIn = async (act) => (await act('query', 'SELECT id FROM tasks ORDER BY rowid')).map(({ id }) => id)

  test('run once each, in order', async () => {
    const { act, object, where } = app.room('changing')
    await app.http.deploy([insert(1), `code: ${insert('?')}`])
    await Promise.all([act('rows'), act('rows')])
    await object.evict()
    await app.http.deploy([insert(1), `code: ${insert('?')}`, `${insert(3)}; ${insert(4)};\n-- A comment\n`])
    expect(await ranIn(act)).toEqual([1, where.key, 3, 4])
  })

  test('one that fails is undone and named, and runs again once it is mended', async () => {
    const { act } = app.room('changing')
    await app.http.deploy([])
    await act('set', 'a', 'a')
    await app.http.deploy([insert(1), `DROP TABLE events; ${insert(2)}; SELECT * FROM nowhere`, insert(3)])
    await expect(act('rows')).rejects.toMatchObject({ code: 500 })
    expect((await app.lastError()).message).toMatch(
      /Migration 3 of 4 of room "changing" failed.*no such table: nowhere/,
    )
    await app.http.deploy([insert(1), insert(2), insert(3)])
    expect([await ranIn(act), await act('rows')]).toEqual([[1, 2, 3], [row('a')]])
  })

  test('one can drop a table after a subscriber has read part of the log', async () => {
    const { act, where } = app.room('changing')
    await app.http.deploy([])
    await act('setMany', [...'abcd'], 'x'.repeat(200_000))
    await next(app.http.watch.$stream(where, { lastEventId: '0' }), 4)
    await app.http.deploy(['DROP TABLE tasks'])
    expect(await act('query', "SELECT name FROM sqlite_master WHERE name = 'tasks'")).toEqual([])
  })

  test('code that is older than its data serves subscribers, and writes nothing', async () => {
    const { act, where, object, noted } = app.room('changing')
    await app.http.deploy([insert(1)])
    await act('set', 'a', 'a')
    await act('start', 'hang')
    await expect.poll(() => noted('ran')).toHaveLength(1)
    await app.http.deploy([])
    await object.call('reset')
    await object.call('ringNow')
    await expect.poll(() => app.server.logs.join()).toMatch(/alarm failed.*knows only 1/s)
    await expect(act('set', 'b', 'b')).rejects.toMatchObject({ code: 500 })
    expect((await app.lastError()).message).toMatch(/has had 2 migrations, and this code knows only 1/)
    expect(await next(app.http.watch.$stream(where), 1)).toMatchObject([{ rows: [row('a')] }])

    await app.http.deploy([insert(1)])
    await object.call('reset')
    await object.call('ringNow')
    await expect.poll(() => noted('ran')).toMatchObject([{ attempt: 1 }, { attempt: 2 }])
    await app.http.open(where)
  })
})

test('a room of a later format is refused and left as it is', async () => {
  const { act, object } = app.room()
  await object.call('store', { 'edgemux:room': { version: 2 } })
  const before = await object.stored()
  await expect(act('rows')).rejects.toMatchObject({ code: 500 })
  expect((await app.lastError()).message).toMatch(/format 2.*later version of edgemux/)
  expect(await object.stored()).toEqual(before)
})

test('delete leaves nothing that the room stored, and stops its tasks', async () => {
  const { act, where, object, noted } = app.room()
  await act('setMany', ['a', 'b', 'c'], 'x'.repeat(200_000))
  await act(
    'query',
    `CREATE TABLE "odd ""name" (id TEXT REFERENCES events (id)); INSERT INTO "odd ""name" VALUES ('a');
    CREATE VIEW ids AS SELECT id FROM events; CREATE VIRTUAL TABLE words USING fts5 (text)`,
  )
  await object.call('store', { mine: 1 })
  await act('start', 'hang')
  await expect.poll(() => noted('ran')).toHaveLength(1)
  await act('first', 'SELECT * FROM events')
  await app.http.erase(where)
  await expect.poll(() => noted('refused')).toHaveLength(1)
  const { tables, keys } = await object.stored()
  expect(tables.filter((name) => !/^(_edgemux_|_cf_|sqlite_)/.test(name))).toEqual([])
  expect(keys).toEqual(['edgemux:log', 'edgemux:room'])
  expect([await act('rows'), await act('query', 'SELECT * FROM _edgemux_events')]).toEqual([[], []])
  await act('start', 'note')
  await expect.poll(() => noted('ran')).toHaveLength(2)
})

test.each([
  [{ name: 'a/b' }, /Room "a\/b": a name holds only/],
  [{ migrations: 'CREATE TABLE a (b)' }, /migrations is a list/],
  [{ maxAttempts: 0 }, /maxAttempts is a whole number/],
  [{ actions: { add: 1 } }, /add is not a function/],
])('defineRoom refuses %j', async (options, why) => {
  await expect(app.http.define(options)).rejects.toMatchObject({ code: 500 })
  expect((await app.lastError()).message).toMatch(why)
})
