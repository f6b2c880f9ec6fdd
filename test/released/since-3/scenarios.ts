import { expect } from 'vitest'
import { eventOf, take, upTo } from '../event.ts'
import { until } from '../site.ts'
import { connect, credit, publishUpTo, summaryOf } from '../steps.ts'

const act = (site, action, ...args) => site.call('act', { action, args })

async function takeOne(stream) {
  await stream.next()
  await stream.return()
}

export const SCENARIOS = {
  'room-with-a-run-booked': {
    topic: 'room',
    async make(site) {
      await act(site, 'startSeries')
      await takeOne(site.watch('0'))
    },
    async check(site) {
      expect(await take(site.watch('1'), 2)).toEqual([2, 300].map(eventOf))
    },
  },
  'room-with-deferred-keys': {
    topic: 'room',
    make: (site) => act(site, 'link', [1, 2], [2, null]),
    async check(site) {
      await expect(act(site, 'link', [3, 9])).rejects.toMatchObject({ code: 500 })
      expect(await act(site, 'link', [3, 4], [4, 1])).toBe(4)
    },
  },
  'room-after-a-large-snapshot': {
    topic: 'room',
    async make(site) {
      await takeOne(site.watch())
      await publishUpTo(site, 5)
    },
    async check(site) {
      await site.publish(6)
      // The room retains two.
      expect(await take(site.watch('0'), 6)).toEqual(upTo(6).map(eventOf))
    },
  },
  'delivery-whose-wait-has-grown': {
    async make(site) {
      await connect(site)
      await site.subscribe('behind', 'watch', credit(16))
      await site.sockets.call('refuseDeliveries')
      await site.publish(1)
      await until(async () => (await site.sockets.call('refusals')) > 1)
    },
    async check(site) {
      expect(summaryOf(await site.receive(1))).toEqual(['behind 1'])
    },
  },
  'revocation-in-a-state-object': {
    hasRevocation: true,
    async make(site) {
      await connect(site)
      await site.call('revoke')
    },
    async check(site) {
      site.send({ type: 'CALL', procedure: 'watched', id: 'late', body: site.params })
      expect(await site.closed()).toMatchObject({ code: 1012 })
    },
  },
}
