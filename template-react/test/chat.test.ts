import { exports } from 'cloudflare:workers'
import { applyPresence, createClient } from 'edgemux/client'
import { expect, onTestFinished, test } from 'vitest'
import type { Member } from '../worker/chat.ts'
import { router } from '../worker/router.ts'
// Loads the Worker now, so that the first socket does not have to wait for that.
import '../worker/index.ts'

/** A client with a socket of its own to the Worker, as each open page has. */
function connect() {
  const client = createClient<typeof router>({
    baseUrl: 'http://localhost/rpc',
    transport: 'ws',
    fetch: (url, init) => exports.default.fetch(url, init),
  })
  onTestFinished(() => client.$close())
  return client
}

test('every procedure can be served', () => {
  expect(() => router.check()).not.toThrow()
})

test('a visitor gets the messages so far, and then each new one', async () => {
  const room = crypto.randomUUID() // a room of its own keeps a test apart from the others
  const ada = connect()
  await ada.send({ room, name: 'Ada', text: 'Anyone here?' })

  const changes = connect().watch.$stream({ room })
  expect((await changes.next()).value).toMatchObject({ type: 'reset', messages: [{ text: 'Anyone here?' }] })

  await ada.send({ room, name: 'Ada', text: 'Hello' })
  expect((await changes.next()).value).toEqual({ type: 'added', message: { id: 2, author: 'Ada', text: 'Hello' } })
})

test('an empty message is refused', async () => {
  await expect(connect().send({ room: 'lobby', name: 'Ada', text: ' ' })).rejects.toMatchObject({ code: 400 })
})

test('a visitor sees who is here, and who is typing', async () => {
  const room = crypto.randomUUID()
  const ada = connect()
  await ada.join.$stream({ room, name: 'Ada' }).next()
  await ada.setTyping({ room, name: 'Ada', typing: true })

  let members: Record<string, Member> = {}
  for await (const event of connect().join.$stream({ room, name: 'Bob' })) {
    members = applyPresence(members, event)
    if (members.Ada?.typing && members.Bob) break
  }
  expect(members).toEqual({ Ada: { typing: true }, Bob: { typing: false } })
})
