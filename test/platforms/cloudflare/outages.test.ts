import { expect, test } from 'vitest'
import { range, startApp, started, unique, WAYS } from '../../state/app.ts'
import { killable } from '../../support/killable.ts'
import { seeded } from '../../support/seeded.ts'

const workerd = killable()
const app = startApp(workerd.options)

/**
 * Publishes over every transport while subscribers on every transport read, and calls `disturb` once each round is on
 * its way. A publish whose answer is lost may or may not have been stored, so the log is what subscribers are held to.
 */
async function expectNoLoss(rounds, disturb) {
  const key = unique()
  const clients = WAYS.map((way) => app.connect(way, { connectTimeout: 2000, timeout: 5000 }).client)
  const streams = clients.flatMap((client) => [client.watch.$stream({ key }), client.watch.$stream({ key })])
  const seen = await Promise.all(
    streams.map(async (stream) => {
      const { first } = await started(stream)
      const events = []
      const read = async () => {
        events.push(await first)
        for await (const { n } of stream) events.push(n)
      }
      read().catch((error) => events.push(error))
      return events
    }),
  )

  const acknowledged = []
  const failed = []
  let count = 0
  function publish(client) {
    const n = ++count
    return client.publish({ key, event: { n } }).then(
      (id) => acknowledged.push({ id: Number(id), n }),
      (error) => failed.push(error),
    )
  }
  for (const round of range(1, rounds)) {
    const calls = range(0, 11).map((at) => publish(clients[at % 3]))
    await Promise.race(calls)
    await Promise.all([disturb(round), ...calls])
  }
  const last = await app.connect(WAYS[0], { origin: app.server.origin }).client.publish({ key, event: { n: 0 } })

  const log = (await app.topic(key).stored()).events.map(({ id, body }) => ({ id, n: JSON.parse(body).n }))
  expect(log.map(({ id }) => id)).toEqual(range(1, Number(last)))
  expect(log).toEqual(expect.arrayContaining(acknowledged))
  expect(new Set(log.map(({ n }) => n)).size).toBe(log.length)
  await expect.poll(() => seen).toEqual(streams.map(() => log.map(({ n }) => n)))
  expect(acknowledged.length).toBeGreaterThan(0)
  expect(failed.length).toBeGreaterThan(0)
  expect(failed.filter(({ code }) => code !== 0)).toEqual([])
}

test.each([1, 2])('cut and frozen links lose no acknowledged event (seed %i)', async (seed) => {
  const random = seeded(seed)
  const frozen = 10 + Math.floor(random() * 20)
  await expectNoLoss(40, (round) => {
    if (round === frozen) app.relay.freeze()
    else if (random() < 0.3) app.relay.cut()
  })
  app.relay.cut()
})

test('killing workerd loses no acknowledged event', () =>
  expectNoLoss(12, (round) => round % 4 === 0 && workerd.kill(app)))
