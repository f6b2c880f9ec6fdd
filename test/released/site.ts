import { setTimeout as sleep } from 'node:timers/promises'
import { decodeMessage, encodeMessage } from '../../src/messages/index.ts'
import { openRawSocket } from '../support/raw-socket.ts'
import { createClient } from './frozen/client.js'
import { eventOf } from './servers.ts'

/** Waits for a condition. `expect.poll` works only inside a test, and capture.ts is none. */
async function until(holds, describeFailure) {
  const deadline = Date.now() + 20_000
  while (!(await holds())) {
    if (Date.now() > deadline) throw new Error(describeFailure())
    await sleep(10)
  }
}

/** One topic key and one socket object of a server, both called `key`, where a sample is made or opened. */
export function siteOn(server, key, topic = 'log') {
  const client = createClient({ baseUrl: `${server.origin}/rpc` })

  function objectAt(binding, className, name) {
    async function call(method, argument) {
      const body = JSON.stringify({ binding, name, method, argument })
      const response = await fetch(`${server.origin}/object`, { method: 'POST', body })
      if (!response.ok) throw new Error(`${className}.${method} failed: ${server.logs.at(-1)}`)
      return response.json()
    }
    const evict = () => server.miniflare.unsafeEvictDurableObject('app', className, { name, webSockets: 'hibernate' })
    return { call, evict, id: () => call(), dump: () => call('dump') }
  }

  let raw
  const site = {
    topic: objectAt(...(topic === 'room' ? ['ROOMS', 'Rooms'] : ['TOPICS', 'Topics']), `${topic}/${key}`),
    params: JSON.stringify({ key, topic }),
    call: (procedure, more) => client[procedure]({ key, topic, ...more }),
    join: (id) => client.join.$stream({ key, id }),
    sockets: objectAt('SOCKETS', 'Sockets', key),
    publish: (n) => client.publish({ key, topic, event: eventOf(n) }),
    /** Waits until the topic has nothing left to trim or deliver. */
    settled: () =>
      until(
        async () => !(await site.topic.dump()).alarm,
        () => 'The topic still has an alarm',
      ),
    watch: (lastEventId) => client.watch.$stream({ key, topic }, { lastEventId }),

    /** A bare socket, since a client would hide a state that failed to open by reconnecting. */
    async connect(query = {}, headers = {}) {
      const search = new URLSearchParams({ object: key, ...query })
      raw = await openRawSocket(`${server.origin}/rpc/durable?${search}`, { headers })
      await site.receive(1)
    },
    send: (...messages) => raw.send(messages.map(encodeMessage).join('\u001e')),
    async receive(count) {
      const messages = () => raw.frames.flatMap((frame) => frame.split('\u001e'))
      await until(
        () => messages().length >= count,
        () => `Expected ${count} messages and got: ${messages()}`,
      )
      const received = messages().map(decodeMessage)
      raw.frames.length = 0
      return received
    },
    subscribe(id, procedure, headers) {
      site.send({ type: 'CALL', procedure, id, headers, body: site.params })
      return site.receive(1)
    },
    close() {
      raw?.close()
      client.$close()
    },
  }
  return site
}
