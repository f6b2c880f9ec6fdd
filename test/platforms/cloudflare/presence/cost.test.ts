import { applyPresence } from 'edgemux/client'
import { expect, test } from 'vitest'
import { DURABLE, range, WAYS, WORKER } from '../../../state/app.ts'
import { memberOf, startPresenceApp } from '../../../state/presence/app.ts'

const app = startPresenceApp()

test('an idle key hibernates between checks, and so does a socket object that has only joins', async () => {
  const key = app.key('sleepy')
  const views = await Promise.all(WAYS.map((way) => key.join(way, way)))
  const { host } = views.at(-1)
  // workerd evicts an object after 10 idle seconds, and the checks are 13 apart.
  const starts = async () => Math.min(await key.object.count('start'), await host.count('start'))
  await expect.poll(starts, { timeout: 50_000, interval: 200 }).toBe(2)

  await key.update(DURABLE, memberOf(1))
  const all = Object.fromEntries(WAYS.map((way) => [way, memberOf(way === DURABLE ? 1 : 0)]))
  for (const view of views) await view.shows(all)
  expect(await key.object.count('join')).toBe(3)
  expect(await key.object.count('roster')).toBe(0)
})

test('1,000 members who update again and again cost rows by the interval, and not by the update', async () => {
  const key = app.key('patient')
  const count = 1000
  // Members stay for their grace, so the test need not carry each change a thousand times.
  const { client } = app.connect(DURABLE)
  for (let from = 0; from < count; from += 250) {
    const streams = range(from, from + 249).map((id) =>
      client.join.$stream({ ...key.where, id: `${id}`, value: memberOf(0) }),
    )
    await Promise.all(streams.map((stream) => stream.next().then(() => stream.return())))
  }
  const seats = async () => Object.values((await key.object.stored()).kv).filter(({ until }) => until).length
  await expect.poll(seats, { interval: 200 }).toBe(count)
  const views = await Promise.all(WAYS.map((way) => key.join(way, 'ann')))

  const before = (await key.object.stored()).rowsWritten
  const began = Date.now()
  for (let n = 1; n <= 5; n++) await app.http.updateMany({ ...key.where, count, n })
  const members = await key.list()
  const rows = (await key.object.stored()).rowsWritten - before
  const intervals = Math.ceil((Date.now() - began) / 100) + 1
  expect(Object.values(members).filter(({ n }) => n === 5)).toHaveLength(count)
  expect(rows).toBeGreaterThan(0)
  expect(rows).toBeLessThan(3 * intervals)
  for (const view of views) await view.shows(members)
  for (const view of views) expect(view.events.length).toBeLessThanOrEqual(intervals + 1)
})

test.each([WORKER, DURABLE])('a slow reader on %s gets what it missed as one event, for no request', async (way) => {
  const key = app.key('quick')
  await key.join(WORKER, 'bob')
  const { client } = app.connect(way, { query: { subrequests: way === WORKER ? 2 : 0 } })
  const stream = client.join.$stream({ ...key.where, id: 'ann', value: memberOf(0) })
  let members = applyPresence({}, (await stream.next()).value)
  const last = 100
  for (let n = 1; n <= last; n++) await key.update(n % 2 ? 'ann' : 'bob', memberOf(n)).then(key.list)

  let events = 0
  for (; members.bob.n !== last; events++) members = applyPresence(members, (await stream.next()).value)
  expect(members).toEqual({ ann: memberOf(last - 1), bob: memberOf(last) })
  // A client starts with credit for 16 events.
  expect(events).toBeLessThanOrEqual(18)
  expect([await key.object.count('join'), await key.object.count('roster')]).toEqual([2, last])
})

test('a Worker socket whose updates use up its subrequests moves on, and shows no leave', async () => {
  const key = app.key('patient')
  const eve = await key.join(DURABLE, 'eve')
  const ann = await key.join(WORKER, 'ann', memberOf(0), { query: { subrequests: 5 } })
  const update = (n) => ann.client.update({ ...key.where, id: 'ann', value: memberOf(n) })
  for (const n of [1, 2, 3]) await update(n)
  await expect(update(4)).rejects.toBeInstanceOf(Error)
  await expect.poll(() => ann.events.filter(({ reset }) => reset)).toHaveLength(2)
  expect(ann.members.ann).toEqual(memberOf(3))
  await update(5)
  for (const view of [ann, eve]) await view.shows({ eve: memberOf(0), ann: memberOf(5) })
  expect([ann.sockets.length, eve.sawLeave('ann')]).toEqual([2, false])
})
