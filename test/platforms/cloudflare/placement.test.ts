import { once } from 'node:events'
import { expect, onTestFinished, test } from 'vitest'
import WebSocket from 'ws'
import { range, startApp, unique } from '../../state/app.ts'

const app = startApp()

/** The response to an upgrade. */
async function upgrade(path, query, headers = {}) {
  const socket = new WebSocket(app.url(path, query).replace('http', 'ws'), { headers })
  onTestFinished(() => socket.on('error', () => {}).terminate())
  return (await Promise.race([once(socket, 'upgrade'), once(socket, 'unexpected-response')])).at(-1)
}

test('connections spread over the shards of their data centre', async () => {
  await Promise.all(range(1, 60).map(() => upgrade('sharded')))
  const shards = (await app.notes({ what: 'start' })).map(({ object }) => object).filter((name) => /:\d+$/.test(name))
  expect(shards.map((name) => name.replace(/^[A-Z]{3}:/, '')).sort()).toEqual(['0', '1', '2'])
})

test('connections with one key share an object', async () => {
  const [one, other] = [unique(), unique()]
  for (const object of [one, one, other]) await upgrade('durable', { object })
  expect(await app.sockets(one).stored()).toMatchObject({ sockets: 2 })
  expect(await app.sockets(other).stored()).toMatchObject({ sockets: 1 })
})

test.each([
  ['its origin', {}, { origin: 'https://stranger.example' }, 403],
  ['context', { user: 'stranger' }, {}, 401],
])('an upgrade refused by %s wakes no object', async (_by, query, headers, statusCode) => {
  const object = unique()
  expect(await upgrade('durable', { object, ...query }, headers)).toMatchObject({ statusCode })
  expect(await app.sockets(object).count('start')).toBe(0)
})

test('middleware can set headers on a durable upgrade', async () => {
  const { statusCode, headers } = await upgrade('cors', { object: unique() }, { origin: 'https://friend.example' })
  expect(statusCode).toBe(101)
  expect(headers).toMatchObject({ 'access-control-allow-origin': '*', 'x-content-type-options': 'nosniff' })
})

test.each(['ws', 'durable'])('a client that leaves while onOpen runs gets onClose (%s)', async (path) => {
  // The hook of a user who is held waits until that user makes a call.
  const user = `held ${unique()}`
  new WebSocket(app.url(path, { object: unique(), user }).replace('http', 'ws')).on('error', () => {})
  await expect.poll(() => app.notes({ what: 'open', user })).toHaveLength(1)
  app.relay.cut()
  await expect.poll(() => app.relay.links.size).toBe(0)
  await app.http.publish({ key: user, event: { n: 1 } }, { headers: { user } })
  await expect.poll(() => app.notes({ what: 'close', user })).toMatchObject([{ code: 1006 }])
})

const unstorable = /ctx\.deep\.0\.held cannot be stored.*Return plain data from context/

test.each([
  ['a missing binding', 'unbound', {}, /binding "MISSING".*socketObject\(router\).*durable_objects/],
  ['a class without SQLite', 'legacy', {}, /needs SQLite.*new_sqlite_classes/],
  ['a key that is no string', 'durable', {}, /durable\.key must return a string/],
  ['a function in the context', 'durable', { object: 'a', holding: 'function' }, unstorable],
  ['an instance in the context', 'durable', { object: 'a', holding: 'instance' }, unstorable],
  ['a promise in the context', 'durable', { object: 'a', holding: 'promise' }, unstorable],
  ['a context larger than storage holds', 'durable', { object: 'a', padding: 2e7 }, /Keep ctx to small, plain data/],
])('%s is an error that names the fix', async (_fault, path, query, fix) => {
  expect(await upgrade(path, query)).toMatchObject({ statusCode: 500 })
  expect((await app.notes({ what: 'error' })).at(-1).message).toMatch(fix)
})
