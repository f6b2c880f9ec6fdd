import { expect } from 'vitest'
import { askContext, connect, credit, expectContext, expectLog, grant, publishUpTo, summaryOf } from '../steps.ts'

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
    expectContext(replies, padding)
  },
})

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
