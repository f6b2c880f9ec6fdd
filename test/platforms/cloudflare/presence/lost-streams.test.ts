import { expect, onTestFinished, test } from 'vitest'
import { DURABLE, SSE, WAYS, WORKER } from '../../../state/app.ts'
import { follow, memberOf, startPresenceApp } from '../../../state/presence/app.ts'
import { killable } from '../../../support/killable.ts'

const workerd = killable()
const app = startPresenceApp(workerd.options)
const only = (...ids) => Object.fromEntries(ids.map((id) => [id, memberOf(0)]))

async function withEve(presence) {
  const key = app.key(presence)
  return { key, eve: await key.join(DURABLE, 'eve', memberOf(0), { direct: true }) }
}

function keepOut() {
  app.relay.refusing = true
  onTestFinished(() => (app.relay.refusing = false))
}

test('the members of a socket object that has crashed go', async () => {
  const { key, eve } = await withEve('watchful')
  const ann = await key.join(DURABLE, 'ann')
  await eve.shows(only('eve', 'ann'))
  keepOut()
  await ann.host.call('reset')
  await eve.shows(only('eve'))
  expect(await key.object.count('leave')).toBe(0)
})

test('a member whose leave was lost goes, and its neighbour stays', async () => {
  const { key, eve } = await withEve('watchful')
  const ann = eve.client.join.$stream({ ...key.where, id: 'ann', value: memberOf(0) })
  await ann.next()
  await eve.shows(only('eve', 'ann'))
  await key.object.call('fail', { what: 'leave', count: 1 })
  await ann.return()
  await eve.shows(only('eve'))
  expect(eve.sawLeave('eve')).toBe(false)
})

test('a member goes in its own time, though a stream that ended earlier has a longer grace', async () => {
  const { key, eve } = await withEve('prompt')
  const ann = await key.join(DURABLE, 'ann')
  await eve.shows(only('eve', 'ann'))
  const earlier = { id: 'eve', since: 0, until: Date.now() + 3_600_000 }
  await key.object.call('store', { kv: { 'edgemux:seat:earlier': earlier } })
  await key.object.evict()
  await ann.close()
  await eve.shows(only('eve'))
})

test("a join from the event id of another member's stream leaves that alone", async () => {
  const key = app.key('prompt')
  const { client } = app.connect(DURABLE)
  const eve = client.join.$stream({ ...key.where, id: 'eve', value: memberOf(0) })
  await eve.next()
  await client.join.$stream({ ...key.where, id: 'ann', value: memberOf(0) }, { lastEventId: eve.lastEventId }).opened
  expect((await eve.next()).value).toMatchObject({ reset: false, members: [{ id: 'ann' }] })
})

test('a join from the event id of a stream that is still read disturbs it once, and both then stay', async () => {
  const { key, eve } = await withEve('patient')
  const params = { ...key.where, id: 'ann', value: memberOf(0) }
  const first = app.connect(WORKER).client.join.$stream(params)
  await first.next()
  const copy = follow(app.connect(DURABLE).client.join.$stream(params, { lastEventId: first.lastEventId }))
  const original = follow(first)
  await expect.poll(() => [original, copy].map(({ events }) => events.length)).toEqual([1, 2])
  await key.update('ann', memberOf(1))
  for (const view of [original, copy, eve]) await view.shows({ eve: memberOf(0), ann: memberOf(1) })
  expect([await key.object.count('join'), eve.sawLeave('ann')]).toEqual([5, false])
})

test('one check that fails drops no one, and a live member whom two have dropped comes back', async () => {
  const { key, eve } = await withEve('watchful')
  const ann = await key.join(DURABLE, 'ann')
  await ann.host.call('fail', { what: 'check', count: 1 })
  const checks = await ann.host.count('check')
  await expect.poll(() => ann.host.count('check')).toBeGreaterThan(checks + 3)
  expect(eve.sawLeave('ann')).toBe(false)

  await ann.host.call('fail', { what: 'check', count: 2 })
  await expect.poll(() => ann.events.filter(({ reset }) => reset)).toHaveLength(2)
  for (const view of [ann, eve]) await view.shows(only('eve', 'ann'))
  expect(await key.object.count('join')).toBe(3)
})

test('the member of a Worker that has gone silent goes, and that of one which beats stays', async () => {
  const [silent, beating] = [await withEve('watchful'), await withEve('watchful')]
  // Its budget has room for the join, and for nothing after it.
  await beating.key.join(WORKER, 'ann', memberOf(0), { query: { subrequests: 2 } })
  await beating.key.join(SSE, 'bob')
  // A client would reopen the stream.
  const body = JSON.stringify({ ...silent.key.where, id: 'ann', value: memberOf(0) })
  const headers = { 'content-type': 'application/json', accept: 'text/event-stream' }
  const response = await fetch(app.url('join'), { method: 'POST', headers, body })
  await silent.eve.shows(only('eve', 'ann'))
  await silent.key.object.call('deafen')

  await silent.eve.shows(only('eve'))
  expect(await response.text()).toMatch(/event: reopen/)
  expect(await beating.key.list()).toEqual(only('eve', 'ann', 'bob'))
  expect(await beating.key.object.count('join')).toBe(3)
})

test('a socket object that has missed more than the log keeps gets all members anew', async () => {
  const { key, eve } = await withEve('quick')
  await eve.host.call('fail', { what: 'deliver', count: 1e6 })
  for (let n = 1; n <= 40; n++) await key.update('eve', memberOf(n)).then(key.list)
  await eve.host.call('fail', { what: 'deliver', count: 0 })
  await eve.shows({ eve: memberOf(40) })
  expect(eve.events.map(({ reset }) => reset)).toEqual([true, true])
})

test('a stream that was out of credit while its socket object slept gets what it missed', async () => {
  const key = app.key('quick')
  const { client } = app.connect(DURABLE, { query: { object: key.where.key } })
  const stream = client.join.$stream({ ...key.where, id: 'ann', value: memberOf(0) })
  await stream.next()
  for (let n = 1; n <= 25; n++) await key.update('ann', memberOf(n)).then(key.list)
  await app.sockets(key.where.key).evict()
  const events = []
  while (events.at(-1)?.members[0].value.n !== 25) events.push((await stream.next()).value)
  expect(events.at(-1).reset).toBe(true)
  expect(await key.object.count('join')).toBe(1)
})

test('an update that is only in memory is shown to no one, and is stored before an eviction', async () => {
  const { key, eve } = await withEve('slow')
  await key.update('eve', memberOf(1))
  await key.object.call('reset')
  // Where the machine was slow, the interval has passed and the update is stored.
  await eve.shows(await key.list())
  expect(eve.events.map(({ members }) => members[0].value.n)).toEqual(eve.members.eve.n ? [0, 1] : [0])

  for (const n of [2, 3]) await key.update('eve', memberOf(n))
  await key.object.evict()
  expect(await key.list()).toEqual({ eve: memberOf(3) })
})

test('members and their values outlast the death of the whole process', async () => {
  const key = app.key('patient')
  const views = await Promise.all(WAYS.map((way) => key.join(way, way)))
  for (const way of WAYS) await key.update(way, memberOf(1))
  const all = Object.fromEntries(WAYS.map((way) => [way, memberOf(1)]))
  for (const view of views) await view.shows(all)
  const counts = views.map(({ events }) => events.length)
  await workerd.kill(app)
  for (const [at, view] of views.entries()) {
    await expect.poll(() => view.error ?? view.events.length).toBe(counts[at] + 1)
    expect(view.members).toEqual(all)
  }
})

test('the members of a socket object that is no longer bound go at one check', async () => {
  const { key, eve } = await withEve('watchful')
  const ann = await key.join(DURABLE, 'ann')
  await eve.shows(only('eve', 'ann'))
  // Only the seat names the former binding. An object that heard of its member's leave would join anew.
  await ann.host.call('fail', { what: 'deliver', count: 1e6 })
  const [name, seat] = Object.entries((await key.object.stored()).kv).find(([, { id }]) => id === 'ann')
  await key.object.call('store', { kv: { [name]: { ...seat, host: { ...seat.host, binding: 'FORMER' } } } })
  await key.object.call('reset')
  await expect.poll(key.list).toEqual(only('eve'))
  const logged = () => app.server.logs.filter((line) => line.includes('FORMER'))
  await expect.poll(logged).toEqual([expect.stringContaining('no longer bound')])
})
