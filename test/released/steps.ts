// What the scenarios of all suites share.
import { expect } from 'vitest'
import { eventOf, upTo } from './event.ts'

export const credit = (events) => ({ 'edgemux-credit': `${events}` })
export const grant = (id, events) => ({ type: 'CREDIT', procedure: 'watch', id, headers: credit(events) })
export const askContext = { type: 'CALL', procedure: 'context', id: 'context' }
export const summaryOf = (messages) =>
  messages.map(({ type, id, headers }) => `${id} ${headers?.['event-id'] ?? type}`).sort()

export const connect = (site, padding = 1) => site.connect({ padding }, { cookie: 'session=1' })

/** The replies hold the answer to `askContext` on a socket that `connect` opened. */
export function expectContext(replies, padding) {
  const context = JSON.parse(replies.find(({ id }) => id === 'context').body)
  expect(context).toEqual({ since: 7, quota: `${2n ** 60n + 1n}`, padding, cookie: 'session=1' })
}

export async function publishUpTo(site, last) {
  for (const n of upTo(last)) await site.publish(n)
}

/** The log has exactly the events after `floor` up to `head`, and the next one follows them. */
export async function expectLog(site, floor, head) {
  if (floor) await expect(site.watch(`${floor - 1}`).next()).rejects.toMatchObject({ code: 410 })
  const stream = site.watch(`${floor}`)
  for (let n = floor + 1; n <= head; n++) expect((await stream.next()).value).toEqual(eventOf(n))
  expect(await site.publish(head + 1)).toBe(`${head + 1}`)
}
