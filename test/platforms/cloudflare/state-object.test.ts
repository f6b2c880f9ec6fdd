import { expect, test } from 'vitest'
import { DURABLE, startApp, started, take, unique, WAYS } from '../../state/app.ts'

const durableObjects = { STATE: { className: 'State', useSQLite: true } }
const app = startApp({ durableObjects }, 'test/platforms/cloudflare/state-object-worker.ts')
const objectAt = (name) => app.objectAt('STATE', 'State', name)

test.for(WAYS)('one key is a topic, a room, a presence and a revocation, each apart, on %s', async (way) => {
  const key = unique()
  // The socket object is even named as the topic's is.
  const { client, sockets } = app.connect(way, { headers: { user: key }, query: { object: `log/${key}` } })
  const log = await started(client.watchLog.$stream({ key }))
  const board = client.watchBoard.$stream({ key })
  const members = client.join.$stream({ key, n: 5 })
  expect([await take(board, 1), (await members.next()).value.members]).toEqual([[0], [{ id: '5', value: { n: 5 } }]])

  const names = ['log', 'board', 'presence@log', 'edgemux:revocation', ...(way === DURABLE ? ['sockets@log'] : [])]
  for (const name of names) await objectAt(`${name}/${key}`).evict()
  await Promise.all([app.http.publish({ key, n: 1 }), app.http.later({ key, n: 2 })])
  expect([await log.first, await take(board, 1)]).toEqual([1, [2]])
  expect(sockets.length).toBeLessThan(2)

  expect(await app.http.checks({ key })).toBe(3)
  await app.http.revoke({ key })
  await expect.poll(() => app.http.checks({ key })).toBe(6)
  await app.http.publish({ key, n: 3 })
  expect(await take(log, 1)).toEqual([3])
  await members.return()
  await expect.poll(() => app.http.members({ key })).toEqual({})
})

test('only a revocation is forgotten after its time, and only a watched key looks for lost listeners', async () => {
  const key = unique()
  await Promise.all([app.http.publish({ key, n: 1 }), app.http.revoke({ key })])
  const [topic, revoked] = ['log', 'edgemux:revocation'].map((name) => objectAt(`${name}/${key}`))
  for (const object of [topic, revoked]) await object.call('age', 31 * 24 * 3_600_000)
  await expect.poll(revoked.stored).toEqual({ keys: [], alarm: null })

  const user = unique()
  await started(app.connect(DURABLE, { headers: { user } }).client.watchLog.$stream({ key }))
  expect((await objectAt(`edgemux:revocation/${user}`).stored()).alarm).toBeGreaterThan(0)
  expect(await topic.stored()).toEqual({ keys: [expect.stringContaining('listener'), 'edgemux:log'], alarm: null })
})

// The clash comes last, since it stays in the Worker.
test.for([
  ['unbound', /no Durable Object binding "MISSING".*stateObject\(\).*name = "MISSING"\nclass_name = "State"$/s],
  ['unlisted', /add the room to its stateObject\(\)/],
  ['options', /stateObject takes \{ router, rooms \}/],
  ['clash', /Two kinds of state are defined as STATE\/board/],
])('the mistake %s is named', async ([key, message]) => {
  expect(await app.http.mistake({ key })).toMatch(message)
})
