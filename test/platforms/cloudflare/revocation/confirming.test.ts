import { expect, test } from 'vitest'
import { DURABLE, unique } from '../../../state/app.ts'
import { startRevocationApp } from '../../../state/revocation/app.ts'

const app = startRevocationApp()

test('revoke waits for a socket object that is slow', async () => {
  const { client, signIn, object } = app.signIn(DURABLE)
  await client.whoAmI()
  const gate = await object.id()
  await app.http.shut({ key: gate })
  const order = []
  const revoking = app.http.revoke({ key: signIn }).then(() => order.push('revoked'))
  await app.held(gate)
  await app.http.publish({ key: unique(), n: 1 })
  order.push('let through')
  await app.http.open({ key: gate })
  await revoking
  expect(order).toEqual(['let through', 'revoked'])
})

test('revoke waits for a Worker that is slow', async () => {
  const key = unique()
  await app.http.shut({ key })
  const lingering = app.http.linger({ key })
  await app.held(key)
  const order = []
  const revoking = app.http.revoke({ key }).then(() => order.push('revoked'))
  await expect.poll(() => app.count({ what: 'told', key })).toBe(1)
  await app.http.publish({ key, n: 1 })
  order.push('let through')
  await Promise.all([app.http.open({ key }), revoking, lingering])
  expect(order).toEqual(['let through', 'revoked'])
})
