import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { DURABLE, SSE, started, unique, WORKER } from '../../../state/app.ts'
import { startRevocationApp } from '../../../state/revocation/app.ts'

const app = startRevocationApp()
const SIGNED_OUT = { code: 401 }
const DAY = 24 * 3_600_000
/** More than an attachment holds. */
const LARGE = 20_000

test('watches keep no object awake, and a revocation that cannot be delivered says so and still arrives', async () => {
  const [key, user] = [unique(), unique()]
  const [durable, ...others] = [DURABLE, SSE, WORKER].map((way) => app.signIn(way, { user }))
  const streams = await Promise.all([durable, ...others].map(({ client }) => started(client.watch.$stream({ key }))))
  const starts = async () => [await durable.object.count('start'), await app.keyObject(user).count('start')]

  // Within the same wait, since both take ten seconds.
  const unreachable = app.signIn(DURABLE)
  const late = await started(unreachable.client.watch.$stream({ key: unique() }))
  await unreachable.object.call('setDeaf', true)
  await expect(app.http.revoke({ key: unreachable.signIn })).rejects.toMatchObject({ code: 504 })
  await unreachable.object.call('setDeaf', false)

  // workerd evicts an object after 10 idle seconds. Heartbeats are 1 apart.
  const heartbeats = () => durable.frames.filter((frame) => frame === 'ARRIRPC/0.0.8 HEARTBEAT\n\n').length
  await expect.poll(heartbeats, { timeout: 50_000, interval: 200 }).toBeGreaterThanOrEqual(14)
  expect(await starts()).toEqual([1, 1])
  await app.http.revoke({ key: user, thenPublish: key })
  expect(await starts()).toEqual([2, 2])
  for (const stream of streams) await expect(stream.first).rejects.toMatchObject(SIGNED_OUT)
  await expect(late.first).rejects.toMatchObject(SIGNED_OUT)
})

describe.each([
  ['its attachment', 0],
  ['storage', LARGE],
])('a connection kept in %s', (_where, padding) => {
  test('keeps its watches through evictions, without asking for them again', async () => {
    const key = unique()
    const { client, signIn, object, sockets } = app.signIn(DURABLE, { padding, inContext: true })
    const stream = await started(client.watch.$stream({ key }))
    expect((await object.stored()).attachments).toMatchObject([{ version: padding ? 4 : 3 }])
    await object.evict()
    await client.whoAmI()
    expect([sockets.length, await app.keyObject(signIn).count('listen')]).toEqual([1, 1])
    await Promise.all([object.evict(), app.keyObject(signIn).evict()])
    await app.http.revoke({ key: signIn, thenPublish: key })
    await expect(stream.first).rejects.toMatchObject(SIGNED_OUT)
  })
})

test('a connection stays in version 1 while it has no watch', async () => {
  const { client, object } = app.signIn(DURABLE)
  await started(client.watchOpenly.$stream({ key: unique() }))
  expect((await object.stored()).attachments).toMatchObject([{ version: 1 }])
})

describe('from what is stored', () => {
  const SAMPLE = readFileSync(join(import.meta.dirname, '../../../released/samples-revocation/v3.json'), 'utf8')

  /** A client with one subscription, whose objects then hibernate with the sample's data. */
  async function seeded(change = () => {}) {
    const [key, signIn] = [unique(), unique()]
    const { client, object, sockets } = app.signIn(DURABLE)
    const stream = await started(client.watchOpenly.$stream({ key }))
    const { attachment, revocation } = JSON.parse(
      SAMPLE.replaceAll('<sign-in>', signIn).replaceAll('<socket object>', await object.id()),
    )
    attachment.saved.streams = (await object.stored()).attachments[0].saved.streams
    change(attachment)
    await app.keyObject(signIn).call('store', revocation)
    await object.call('store', { attachment })
    await Promise.all([object.evict(), app.keyObject(signIn).evict()])
    return { client, sockets, stream, key, signIn }
  }

  test('a connection of version 3 goes on, and can be revoked', async () => {
    const { sockets, stream, key, signIn } = await seeded()
    await app.http.publish({ key, n: 1 })
    expect([await stream.first, sockets.length]).toEqual([1, 1])
    await app.http.revoke({ key: signIn })
    await expect.poll(() => sockets.length).toBe(2)
  })

  test.for([
    ['watch the app no longer defines', (saved) => saved.watches[0].topic],
    ['own object is no longer bound', (saved) => saved],
    ['own object is no longer bound, with only a stream,', (saved) => Object.assign(saved, { watches: undefined })],
  ])('a connection whose %s is closed', async ([, partOf]) => {
    const { sockets, stream, key } = await seeded(({ saved }) => {
      partOf(saved).binding = 'FORMER'
    })
    await app.http.publish({ key, n: 1 })
    expect([await stream.first, sockets.length]).toEqual([1, 2])
  })

  const inVersion1 = (identity) => (attachment) => {
    attachment.version = 1
    attachment.saved.watches = undefined
    Object.assign(attachment.saved.identity, identity)
  }
  const unrevoked = () => ({ user: unique(), signIn: unique() })

  test('a connection of version 1 is tied by its next call, and its parked streams with it', async () => {
    const ctx = unrevoked()
    const { client, sockets } = await seeded(inVersion1({ ctx, since: undefined }))
    expect([await client.whoAmI(), sockets.length]).toEqual([ctx.user, 1])
    await app.http.revoke({ key: ctx.signIn })
    await expect.poll(() => sockets.length).toBe(2)
  })

  test.for([
    ['of unknown age, whose key has been revoked', () => ({ since: undefined })],
    ['that is older than what revocations are kept for', () => ({ ctx: unrevoked(), since: Date.now() - 31 * DAY })],
  ])('a connection %s cannot use its context', async ([, identity]) => {
    const { client } = await seeded(inVersion1(identity()))
    await expect(client.whoAmI()).rejects.toMatchObject({ code: 503 })
  })
})

test('a revocation is forgotten after 30 days unless the key is watched, and the key works as before', async () => {
  const { client, signIn } = app.signIn(DURABLE)
  const object = app.keyObject(signIn)
  async function age() {
    await object.call('store', { sql: `UPDATE events SET body = '${Date.now() - 31 * DAY}'`, alarm: Date.now() })
    await expect.poll(async () => ((await object.stored()).alarm ?? Number.POSITIVE_INFINITY) > Date.now()).toBe(true)
  }
  await app.http.revoke({ key: signIn, stays: true })
  expect((await object.stored()).alarm).toBeGreaterThan(Date.now() + 29 * DAY)
  await age()
  await expect.poll(object.stored).toEqual({ kv: {}, attachments: [], alarm: null })

  const key = unique()
  const stream = await started(client.watch.$stream({ key }))
  await app.http.revoke({ key: signIn, stays: true, thenPublish: key })
  expect([await stream.first, await app.count({ what: 'check', signIn })]).toEqual([99, 2])
  await age()
  await app.http.revoke({ key: signIn, thenPublish: key })
  await expect(stream.next()).rejects.toMatchObject(SIGNED_OUT)
})

const listenersOf = async (object) =>
  Object.keys((await object.stored()).kv).filter((name) => name.startsWith('edgemux:listener:'))

/** Leaves a key asleep with a listener that no socket knows of, as after a crash. */
async function addLostListener(object, binding = 'SOCKETS') {
  const objectId = await app.sockets(unique()).id()
  await object.call('store', { kv: { 'edgemux:listener:lost': { version: 1, binding, objectId } } })
  await object.evict()
  return objectId
}

test.for([
  ['has gone', 'FORMER'],
  ['is now that of another class', 'TOPICS'],
])('a listener whose binding %s is logged once and removed, and holds up no revocation', async ([, binding]) => {
  const key = unique()
  const objectId = await addLostListener(app.keyObject(key), binding)
  await app.http.revoke({ key })
  await app.http.revoke({ key })
  expect(await listenersOf(app.keyObject(key))).toEqual([])
  const logged = () => app.server.logs.filter((line) => line.includes(objectId))
  await expect.poll(logged).toEqual([expect.stringContaining('no longer bound')])
})

describe('a key that no delivery cleans', () => {
  const EMPTY = { kv: {}, attachments: [], alarm: null }

  test('keeps its alarm where it was when its one listener asks again after an eviction', async () => {
    const name = unique()
    const { client, signIn } = app.signIn(DURABLE, { object: name })
    await client.whoAmI()
    const object = app.keyObject(signIn)
    const alarm = Date.now() + DAY
    await object.call('store', { alarm })
    await object.evict()
    await app.connect(DURABLE, { query: { object: name }, headers: { token: `other.${signIn}` } }).client.whoAmI()
    expect(await listenersOf(object)).toHaveLength(1)
    expect((await object.stored()).alarm).toBe(alarm)
  })

  test('drops a lost listener at its alarm, and leaves a live one undisturbed', async () => {
    const key = unique()
    const { client, signIn, sockets, object: host } = app.signIn(DURABLE)
    const stream = await started(client.watch.$stream({ key }))
    const object = app.keyObject(signIn)
    const live = await listenersOf(object)
    const { alarm } = await object.stored()
    expect(Math.abs(alarm - (Date.now() + 15 * DAY))).toBeLessThanOrEqual(15 * DAY + 1000)
    await Promise.all([addLostListener(object), host.evict()])
    await object.call('store', { alarm: Date.now() })
    await expect.poll(() => listenersOf(object)).toEqual(live)
    await expect.poll(() => host.count('start')).toBe(2)
    // No waking puts the next check off.
    await expect.poll(async () => (await object.stored()).alarm).toBe(alarm)

    await app.http.publish({ key, n: 1 })
    expect([await stream.first, sockets.length, await listenersOf(object)]).toEqual([1, 1, live])
    client.$close()
    await expect.poll(object.stored).toEqual(EMPTY)
  })

  test.for(['never revoked', 'revoked long ago'])(
    'keeps nothing once its last listener is lost, if %s',
    async (past) => {
      const key = unique()
      const object = app.keyObject(key)
      if (past === 'revoked long ago') {
        await app.http.revoke({ key })
        await object.call('store', { sql: `UPDATE events SET body = '${Date.now() - 31 * DAY}'` })
      }
      await addLostListener(object)
      await object.call('store', { alarm: Date.now() })
      await expect.poll(object.stored).toEqual(EMPTY)
    },
  )
})
