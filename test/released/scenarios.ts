import { expect } from 'vitest'
import { eventOf } from './servers.ts'

const credit = (events) => ({ 'edgemux-credit': `${events}` })
const grant = (id, events) => ({ type: 'CREDIT', procedure: 'watch', id, headers: credit(events) })
const askContext = { type: 'CALL', procedure: 'context', id: 'context' }
const summaryOf = (messages) => messages.map(({ type, id, headers }) => `${id} ${headers?.['event-id'] ?? type}`).sort()

async function publishUpTo(site, last) {
  for (let n = 1; n <= last; n++) await site.publish(n)
}

/** The log has exactly the events after `floor` up to `head`, and the next one follows them. */
async function expectLog(site, floor, head) {
  if (floor) await expect(site.watch(`${floor - 1}`).next()).rejects.toMatchObject({ code: 410 })
  const stream = site.watch(`${floor}`)
  for (let n = floor + 1; n <= head; n++) expect((await stream.next()).value).toEqual(eventOf(n))
  expect(await site.publish(head + 1)).toBe(`${head + 1}`)
}

const connect = (site, padding = 1) => site.connect({ padding }, { cookie: 'session=1' })

/** A connection with a context, joined messages, and streams with credit, without any limit, and with a maxAge. */
const connection = (padding) => ({
  async make(site) {
    await connect(site, padding)
    site.send({ type: 'CONNECTION_START', headers: { 'edgemux-extensions': 'join' } })
    await site.subscribe('counted', 'watch', credit(2))
    await site.subscribe('unlimited', 'watch')
    await site.subscribe('ageing', 'watchLong', credit(16))
    await site.publish(1)
    await site.receive(3)
  },
  async check(site) {
    await site.publish(2)
    expect(summaryOf(await site.receive(3))).toEqual(['ageing 2', 'counted 2', 'unlimited 2'])
    await site.publish(3)
    expect(summaryOf(await site.receive(2))).toEqual(['ageing 3', 'unlimited 3'])
    site.send(askContext, grant('counted', 1))
    const replies = await site.receive(2)
    expect(summaryOf(replies)).toEqual(['context SUCCESS', 'counted 3'])
    const context = JSON.parse(replies.find(({ id }) => id === 'context').body)
    expect(context).toEqual({ since: 7, quota: `${2n ** 60n + 1n}`, padding, cookie: 'session=1' })
  },
})

/** The states that are kept as samples. `make` brings a server into one, and `check` goes on from its sample. */
export const SCENARIOS = {
  'log-trimmed-by-count': {
    topic: 'few',
    make: (site) => publishUpTo(site, 5),
    check: (site) => expectLog(site, 2, 5),
  },
  'log-within-max-age': {
    topic: 'lasting',
    make: (site) => publishUpTo(site, 2),
    check: (site) => expectLog(site, 0, 2),
  },
  'log-past-max-age': {
    topic: 'brief',
    make: (site) => publishUpTo(site, 2),
    check: (site) => expectLog(site, 2, 2),
  },
  'log-emptied': {
    topic: 'brief',
    async make(site) {
      await publishUpTo(site, 2)
      await site.settled()
    },
    check: (site) => expectLog(site, 2, 2),
  },
  'connection-inline': connection(1),
  'connection-spilled': connection(17_000),
  'stream-expired': {
    async make(site) {
      await connect(site)
      await site.subscribe('old', 'watchBriefly', credit(16))
    },
    async check(site) {
      await site.publish(1)
      const [reply] = await site.receive(1)
      expect(reply).toMatchObject({ type: 'FAILURE', id: 'old' })
      expect(JSON.parse(reply.body).code).toBe(503)
    },
  },
  'stream-out-of-credit': {
    async make(site) {
      await connect(site)
      await site.subscribe('starved', 'watch', credit(1))
      await site.publish(1)
      await site.receive(1)
      // Waking marks the stream as unsure. The event after that leaves no trace in the socket's state.
      await site.sockets.evict()
      site.send(askContext)
      await site.receive(1)
      await site.publish(2)
      await site.settled()
    },
    async check(site) {
      site.send(grant('starved', 1))
      expect(summaryOf(await site.receive(1))).toEqual(['starved 2'])
    },
  },
  'delivery-unsettled': {
    async make(site) {
      await connect(site)
      await site.subscribe('behind', 'watch', credit(16))
      await site.sockets.call('refuseDeliveries')
      await publishUpTo(site, 2)
    },
    async check(site) {
      expect(summaryOf(await site.receive(2))).toEqual(['behind 1', 'behind 2'])
    },
  },
}

/** The same for states that the release could not store. They run on later-worker.ts. */
export const LATER_SCENARIOS = {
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
      await site.call('startTask')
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
      await connect(site)
      site.send({ type: 'CALL', procedure: 'join', id: 'here', body: site.params })
      await site.receive(2)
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
}

/** Brings a site into a scenario's state, and copies out all that its two objects keep. */
export async function makeSample(site, { make }) {
  await make(site)
  return { socketObjectId: await site.sockets.id(), topic: await site.topic.dump(), sockets: await site.sockets.dump() }
}
