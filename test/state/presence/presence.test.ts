import { QueryClient, QueryObserver } from '@tanstack/react-query'
import { applyPresence } from 'edgemux/client'
import { createQueries } from 'edgemux/query'
import { describe, expect, onTestFinished, test } from 'vitest'
import { DURABLE, range, SSE, WAYS, WORKER } from '../app.ts'
import { follow, memberOf, startPresenceApp } from './app.ts'

const app = startPresenceApp()
const direct = { direct: true }
const seatsOf = async ({ object }) =>
  Object.entries((await object.stored()).kv).flatMap(([key, seat]) => (key.includes(':seat:') ? [seat] : []))
const openSeatsOf = async (key, id) => (await seatsOf(key)).filter((seat) => seat.id === id && !seat.until).length

describe.each(WAYS)('over %s', (way) => {
  test('the first event has all members, and later ones what changed', async () => {
    const key = app.key('prompt')
    const ann = await key.join(way, 'ann', memberOf(1))
    const bob = await key.join(way, 'bob', memberOf(2))
    expect(bob.events).toHaveLength(1)
    expect(bob.members).toEqual({ ann: memberOf(1), bob: memberOf(2) })

    expect(await bob.client.update({ ...key.where, id: 'bob', value: { text: 'hi' } })).toBe(true)
    const changed = memberOf(2, { text: 'hi' })
    expect(await key.list()).toEqual({ ann: memberOf(1), bob: changed })
    await ann.shows({ ann: memberOf(1), bob: changed })
    await bob.close()
    await ann.shows({ ann: memberOf(1) })
    expect(ann.events).toEqual([
      { reset: true, members: [{ id: 'ann', value: memberOf(1) }], left: [] },
      { reset: false, members: [{ id: 'bob', value: memberOf(2) }], left: [] },
      { reset: false, members: [{ id: 'bob', value: changed }], left: [] },
      { reset: false, members: [], left: ['bob'] },
    ])
  })

  test('two tabs are one member, who keeps its value and leaves with the last', async () => {
    const key = app.key('prompt')
    const eve = await key.join(WORKER, 'eve')
    const first = await key.join(way, 'ann')
    await key.update('ann', { n: 5 })
    const second = await key.join(way, 'ann')
    const both = { eve: memberOf(0), ann: { ...memberOf(0), n: 5 } }
    expect(second.members).toEqual(both)
    await first.close()
    await expect.poll(() => seatsOf(key)).toHaveLength(2)
    expect(await key.list()).toEqual(both)
    second.client.$close()
    await eve.shows({ eve: memberOf(0) })
  })

  test.each(['join', 'joinInGenerator'])(
    'a reconnect to %s shows no leave, and undoes no update',
    async (procedure) => {
      const key = app.key('patient')
      const eve = await key.join(WORKER, 'eve', memberOf(0), direct)
      const ann = await key.join(way, 'ann', memberOf(0), { procedure })
      await key.update('ann', memberOf(1))
      app.relay.refusing = true
      app.relay.cut()
      await expect.poll(() => openSeatsOf(key, 'ann')).toBe(0)
      await key.update('eve', memberOf(2))
      app.relay.refusing = false
      for (const view of [ann, eve]) await view.shows({ ann: memberOf(1), eve: memberOf(2) })
      expect(await openSeatsOf(key, 'ann')).toBe(1)
      expect([eve.sawLeave('ann'), ann.sawLeave('eve')]).toEqual([false, false])
    },
  )

  test('a page that is loaded again joins with its own value, and shows no leave', async () => {
    const key = app.key('patient')
    const eve = await key.join(WORKER, 'eve')
    await (await key.join(way, 'ann', memberOf(1, { text: 'typing' }))).close()
    await expect.poll(() => openSeatsOf(key, 'ann')).toBe(0)
    await key.join(way, 'ann', memberOf(2))
    await eve.shows({ eve: memberOf(0), ann: memberOf(2) })
    expect(eve.sawLeave('ann')).toBe(false)
  })

  test.each(['evict', 'reset'])("what has been shown outlasts the %s of the key's object", async (how) => {
    const key = app.key('patient')
    const ann = await key.join(way, 'ann')
    await key.join(way, 'bob')
    await key.update('bob', memberOf(1))
    await ann.shows({ ann: memberOf(0), bob: memberOf(1) })
    await (how === 'evict' ? key.object.evict() : key.object.call('reset'))
    expect(await key.list()).toEqual({ ann: memberOf(0), bob: memberOf(1) })
    await key.update('ann', memberOf(2))
    await ann.shows({ ann: memberOf(2), bob: memberOf(1) })
    expect(ann.sawLeave('bob')).toBe(false)
  })

  test('any text is an id', async () => {
    const key = app.key('prompt')
    const ids = ['__proto__', 'constructor', '', '"\n\u001e🌍\ud800']
    const views = []
    for (const id of ids) views.push(await key.join(way, id))
    expect(await key.update('toString', { n: 1 })).toBe(false)
    expect(await key.update('__proto__', memberOf(1))).toBe(true)
    const entries = ids.map((id, at) => [id, memberOf(at ? 0 : 1)])
    await expect.poll(() => Object.entries(views[1].members)).toEqual(entries)
    expect(Object.getPrototypeOf(views[1].members)).toBe(Object.prototype)
    expect(await app.http.list(key.where)).toEqual(entries)
    await views[0].close()
    await expect.poll(() => Object.keys(views[1].members)).toEqual(ids.slice(1))
  })
})

test('a list larger than a row or a frame arrives whole, and one past the limit is refused by name', async () => {
  const key = app.key('patient')
  const value = memberOf(0, { text: 'x'.repeat(64_000) })
  const { client } = app.connect(DURABLE)
  // Each joins small and leaves at once, so that the test need not carry the list 62 times.
  const ids = range(1, 62).map(String)
  const streams = ids.map((id) => client.join.$stream({ ...key.where, id, value: memberOf(0) }))
  await Promise.all(streams.map((stream) => stream.next().then(() => stream.return())))
  await Promise.all(ids.map((id) => key.update(id, value)))
  // More entries than the log keeps, so that the members are in a checkpoint.
  while (!Object.keys((await key.object.stored()).kv).some((name) => name.endsWith('members:010'))) {
    for (const last of 'yx') await Promise.all(ids.map((id) => key.update(id, { text: value.text.slice(1) + last })))
  }
  await key.list()
  await key.object.evict()

  const all = { ...Object.fromEntries(ids.map((id) => [id, value])), ann: memberOf(0) }
  for (const way of WAYS) expect(applyPresence({}, (await key.join(way, 'ann')).events[0])).toEqual(all)
  const refusal = { code: 413, message: expect.stringMatching(/members of a presence key hold at most/) }
  await expect(key.update('ann', value)).rejects.toMatchObject(refusal)
  for (const way of WAYS) expect((await key.join(way, 'bob', value)).error).toMatchObject(refusal)
  await expect(key.update('1', { text: 'x'.repeat(66_000) })).rejects.toMatchObject({ code: 413 })
  expect(await key.list()).toEqual(all)
})

test('an update for someone who is no member changes and stores nothing', async () => {
  const key = app.key('prompt')
  expect(await key.update('ann', memberOf(1))).toBe(false)
  expect(await key.list()).toEqual({})
  expect(await key.object.stored()).toMatchObject({ rowsWritten: 0 })
})

test('a key whose last member has left keeps nothing of them, and can be joined again', async () => {
  const key = app.key('prompt')
  for (const way of WAYS) {
    const ann = await key.join(way, way)
    expect(ann.members).toEqual({ [way]: memberOf(0) })
    await ann.close()
    await expect.poll(async () => Object.keys((await key.object.stored()).kv)).toEqual(['edgemux:log'])
    expect((await key.object.stored()).events).toEqual([])
    await key.object.evict()
  }
})

test('a topic of the same name is another thing', async () => {
  const key = app.key('prompt')
  await key.join(SSE, 'ann')
  expect(await app.http.publish(key.where)).toBe('1')
  expect(await key.list()).toEqual({ ann: memberOf(0) })
})

test('an update that does not fit leaves the member as it was, and `undefined` removes an optional field', async () => {
  const key = app.key('prompt')
  await key.join(SSE, 'ann', memberOf(1, { text: 'a' }))
  const attempt = (what) => app.http.attempt({ what, key: key.where.key })
  expect(await attempt('invalid')).toMatch(/^TypeError: Invalid member of presence prompt: n/)
  expect(await attempt('required')).toMatch(/^TypeError: Invalid member of presence prompt: at/)
  expect(await key.list()).toEqual({ ann: memberOf(1, { text: 'a' }) })
  expect(await attempt('optional')).toBe(true)
  expect(await key.list()).toStrictEqual({ ann: memberOf(1) })
})

test.each([
  ['numericId', /an id is a string/],
  ['joinInvalid', /Invalid member of presence prompt: at/],
  ['transform', /must accept its own output/],
  ['async', /must be synchronous/],
  ['name', /a name holds only/],
  ['member', /member is a schema/],
  ['grace', /grace is a whole number of milliseconds/],
  ['interval', /interval is a whole number of milliseconds from 1/],
  ['binding', /binding "MISSING"/],
])('the mistake %s is named', async (what, message) => {
  expect(await app.http.attempt({ what, key: 'key' })).toMatch(message)
})

test('a stored member that no longer fits the schema joins anew, and fails no stream', async () => {
  const key = app.key('patient')
  const [ann, bob] = [await key.join(DURABLE, 'ann', memberOf(1)), await key.join(SSE, 'bob', memberOf(2))]
  await key.object.call('store', { sql: `UPDATE events SET body = '[["ann","{\\"old\\":1}"]]' WHERE id = 1` })
  await key.object.evict()
  await key.update('bob', memberOf(3))
  await expect.poll(() => ann.events.filter(({ reset }) => reset)).toHaveLength(2)
  for (const view of [ann, bob]) await view.shows({ ann: memberOf(1), bob: memberOf(3) })
})

test('a key in a later format is refused and left as it is', async () => {
  const key = app.key('prompt')
  const kv = { 'edgemux:presence': { version: 2 } }
  await key.object.call('store', { kv })
  await expect(key.list()).rejects.toMatchObject({ code: 500 })
  expect((await key.object.stored()).kv).toEqual(kv)
  expect(app.server.logs.join()).toMatch(/presence key has format 2/)
})

test('applyPresence folds a query', async () => {
  const key = app.key('prompt')
  const { client } = app.connect(DURABLE)
  const params = { ...key.where, id: 'ann', value: memberOf(1) }
  const options = createQueries(client).join.$streamOptions(params, { initial: {}, reduce: applyPresence })
  const observer = new QueryObserver(new QueryClient(), options)
  const unsubscribe = observer.subscribe(() => {})
  onTestFinished(unsubscribe)
  const bob = follow(app.connect(SSE).client.join.$stream({ ...key.where, id: 'bob', value: memberOf(2) }))
  await expect.poll(() => observer.getCurrentResult().data).toEqual({ ann: memberOf(1), bob: memberOf(2) })
  await key.update('bob', memberOf(3))
  await expect.poll(() => observer.getCurrentResult().data).toEqual({ ann: memberOf(1), bob: memberOf(3) })
  unsubscribe()
  await bob.shows({ bob: memberOf(3) })
})
