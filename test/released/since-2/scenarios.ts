import { expect } from 'vitest'
import { eventOf, take } from '../event.ts'
import { until } from '../site.ts'
import { askContext, connect, credit, expectContext, expectLog, grant, publishUpTo, summaryOf } from '../steps.ts'

const act = (site, action, ...args) => site.call('act', { action, args })
const bodiesOf = (messages) => messages.map(({ body }) => JSON.parse(body))
const refused = (site) =>
  until(
    () => site.sockets.call('refusals'),
    () => 'No delivery was tried',
  )

/** Subscribes to a room of one number, and takes its snapshot. */
async function followRoom(site, id) {
  await connect(site)
  await site.publish(1)
  site.send({ type: 'CALL', procedure: 'watch', id, headers: credit(16), body: site.params })
  await site.receive(2)
}

async function join(site) {
  await connect(site)
  site.send({ type: 'CALL', procedure: 'join', id: 'here', body: site.params })
  await site.receive(2)
}

/** A connection with a context, a stream, the extension `parts`, and a watch on a key that was revoked before it came. */
const watchedConnection = (padding) => ({
  hasRevocation: true,
  async make(site) {
    await site.call('revoke')
    const revokedBy = Date.now()
    await until(() => Date.now() > revokedBy + 1)
    await connect(site, padding)
    site.send({ type: 'HEARTBEAT', headers: { 'edgemux-extensions': 'parts' } })
    await site.receive(1)
    await site.subscribe('tied', 'watchRevocably', credit(16))
    await site.publish(1)
    await site.receive(1)
  },
  async check(site) {
    await site.publish(2)
    expect(summaryOf(await site.receive(1))).toEqual(['tied 2'])
    site.send(askContext)
    expectContext(await site.receive(1), padding)
    const body = JSON.stringify({ count: 1, size: 100_000, binary: false })
    site.send({ type: 'CALL', procedure: 'chunks', id: 'long', body })
    await expect.poll(() => site.frames().some((frame) => frame.startsWith('\u001d'))).toBe(true)
    await site.call('revoke')
    await site.publish(3)
    expect(await site.closed()).toMatchObject({ code: 1012 })
    expect(site.frames().join()).not.toContain('event-id: 3')
  },
})

export const SCENARIOS = {
  'log-closed': {
    async make(site) {
      await publishUpTo(site, 2)
      await site.call('close')
    },
    async check(site) {
      expect(await Array.fromAsync(site.watch('0'))).toEqual([eventOf(1), eventOf(2)])
      await expect(site.publish(3)).rejects.toMatchObject({ code: 409 })
    },
  },
  'log-deleted': {
    async make(site) {
      await publishUpTo(site, 2)
      await site.call('erase')
    },
    check: (site) => expectLog(site, 3, 3),
  },
  'room-with-a-task-under-way': {
    topic: 'room',
    async make(site) {
      await publishUpTo(site, 2)
      await act(site, 'startTask')
      const stream = site.watch('2')
      await stream.next()
      await stream.return()
    },
    async check(site) {
      const resumed = site.watch('2')
      // Each attempt of the task adds its input and its own number.
      for (const n of [101, 102]) expect((await resumed.next()).value).toEqual(eventOf(n))
      const joined = site.watch()
      for (const n of [1, 2, 101, 102]) expect((await joined.next()).value).toEqual(eventOf(n))
    },
  },
  'room-stream-within-a-snapshot': {
    topic: 'room',
    async make(site) {
      await publishUpTo(site, 2)
      await connect(site)
      site.send({ type: 'CALL', procedure: 'watch', id: 'half', headers: credit(1), body: site.params })
      await site.receive(2)
    },
    async check(site) {
      site.send(grant('half', 2))
      expect(summaryOf(await site.receive(2))).toEqual(['half 2', 'half start'])
    },
  },
  'presence-past-a-checkpoint': {
    topic: 'presence@here',
    async make(site) {
      await join(site)
      const bob = site.join('bob')
      await bob.next()
      await site.receive(1)
      for (let n = 1; n <= 32; n++) {
        await site.call('update', { event: eventOf(n) })
        await site.receive(1)
      }
    },
    async check(site) {
      const { value } = await site.join('cat').next()
      const members = Object.entries({ ann: 32, bob: 0, cat: 0 }).map(([id, n]) => ({ id, value: eventOf(n) }))
      expect(value).toEqual({ reset: true, members, left: [] })
      const [woken] = await site.receive(1)
      expect(JSON.parse(woken.body)).toMatchObject({ reset: false, members: [{ id: 'cat' }] })
    },
  },
  'presence-with-a-member-in-grace': {
    topic: 'presence@patient',
    async make(site) {
      await join(site)
      const bob = site.join('bob')
      await bob.next()
      await site.receive(1)
      // A key tells no one that a grace has begun.
      const stored = async () => JSON.stringify({ ...(await site.topic.dump()), alarm: null, attachments: null })
      await until(async () => (await site.topic.dump()).alarm > Date.now() + 10_000)
      const before = await stored()
      await bob.return()
      await until(async () => (await stored()) !== before)
    },
    async check(site) {
      expect(bodiesOf(await site.receive(1))).toEqual([{ reset: false, members: [], left: ['bob'] }])
      const [{ members }] = await take(site.join('cat'), 1)
      expect(members).toEqual(['ann', 'cat'].map((id) => ({ id, value: eventOf(0) })))
    },
  },
  'room-with-waiting-tasks': {
    topic: 'room',
    async make(site) {
      await followRoom(site, 'all')
      await act(site, 'book')
    },
    async check(site) {
      // Nothing but the alarm has woken the room.
      expect(bodiesOf(await site.receive(2)).map(({ n }) => n)).toEqual([201, 301])
      expect([await act(site, 'cancel', 'distant'), await act(site, 'cancel', 'first')]).toEqual([true, false])
      expect(await take(site.watch(), 3)).toEqual([1, 201, 301].map(eventOf))
    },
  },
  'room-with-a-delivery-unsettled': {
    topic: 'room',
    async make(site) {
      await followRoom(site, 'behind')
      await site.sockets.call('refuseDeliveries')
      for (const n of [2, 3]) await site.publish(n)
      await refused(site)
    },
    async check(site) {
      expect(summaryOf(await site.receive(2))).toEqual(['behind 2', 'behind 3'])
    },
  },
  'room-behind-its-migrations': {
    topic: 'shelf',
    make: (site) => act(site, 'stock'),
    async check(site) {
      expect(await act(site, 'contents')).toEqual({
        key: 'room-behind-its-migrations',
        authors: [
          [1, 'Anonymous'],
          [2, 'Undset'],
        ],
        books: [
          ['Jenny', 2, 3],
          ['Edda', 1, 3],
        ],
        opened: 9,
        visits: '1000000000000000',
        notes: ['note:opened', 'note:visits'],
      })
      expect(await take(site.watch('0'), 1)).toEqual([eventOf(1)])
    },
  },
  'room-deleted': {
    topic: 'shelf',
    async make(site) {
      await act(site, 'stock')
      await site.call('erase')
    },
    async check(site) {
      const anew = { key: 'room-deleted', authors: [[1, 'Anonymous']], books: [], notes: [] }
      expect(await act(site, 'contents')).toEqual(anew)
      await expect(site.watch('1').next()).rejects.toMatchObject({ code: 410 })
    },
  },
  'connection-watched-inline': watchedConnection(1),
  'connection-watched-spilled': watchedConnection(17_000),
  'revocation-after-a-socket-came': {
    hasRevocation: true,
    async make(site) {
      await connect(site)
      await site.call('revoke')
    },
    async check(site) {
      site.send(askContext)
      expectContext(await site.receive(1), 1)
      site.send({ type: 'CALL', procedure: 'watchRevocably', id: 'late', body: site.params })
      expect(await site.closed()).toMatchObject({ code: 1012 })
    },
  },
  'revocation-undelivered': {
    hasRevocation: true,
    async make(site) {
      await connect(site)
      await site.subscribe('tied', 'watchRevocably', credit(16))
      await site.sockets.call('refuseDeliveries')
      // It waits for a confirmation that never comes.
      site.call('revoke').catch(() => {})
      await refused(site)
    },
    async check(site) {
      expect(await site.closed()).toMatchObject({ code: 1012 })
    },
  },
}
