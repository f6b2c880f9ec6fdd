import { setTimeout as sleep } from 'node:timers/promises'
import { decodeMessage, encodeMessage } from '../../src/messages/index.ts'
import { openRawSocket } from '../support/raw-socket.ts'
import { eventOf } from './event.ts'
import { FIRST_RELEASE } from './releases.ts'
import { evict } from './servers.ts'

const ROOMS = ['room', 'shelf']

/** Waits for a condition. `expect.poll` works only inside a test, and capture.ts is none. */
export async function until(holds, describeFailure = () => `It never held that ${holds}`) {
  const deadline = Date.now() + 20_000
  while (!(await holds())) {
    if (Date.now() > deadline) throw new Error(describeFailure())
    await sleep(10)
  }
}

/** A topic or room, a socket object and perhaps a revocation key, all called `key`, where a sample is made or opened. */
export function siteOn(server, key, { topic = 'log', hasRevocation }) {
  const client = FIRST_RELEASE.createClient({ baseUrl: `${server.origin}/rpc` })

  function objectAt(binding, name) {
    async function call(method, argument) {
      const body = JSON.stringify({ binding, name, method, argument })
      const response = await fetch(`${server.origin}/object`, { method: 'POST', body })
      if (!response.ok) throw new Error(`${method} of ${name} failed: ${server.logs.at(-1)}`)
      return response.json()
    }
    return { call, evict: () => evict(server, binding, name), id: () => call(), dump: () => call('dump') }
  }

  const objects = {
    sockets: objectAt('SOCKETS', key),
    topic: objectAt(ROOMS.includes(topic) ? 'ROOMS' : 'TOPICS', `${topic}/${key}`),
    ...(hasRevocation && { revocation: objectAt('REVOCATIONS', `edgemux:revocation/${key}`) }),
  }
  let raw
  const site = {
    objects,
    ...objects,
    params: JSON.stringify({ key, topic }),
    call: (procedure, more) => client[procedure]({ key, topic, ...more }),
    /** On a socket, since workerd notices that an HTTP client has left only when it next writes. */
    join: (id) => client.join.$stream({ key, topic, id }, { transport: 'ws' }),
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
    frames: () => raw.frames,
    /** Its code and reason. It does not wait for workerd to end the TCP connection too, which can take ten seconds. */
    async closed() {
      await until(() => raw.socket.readyState !== raw.socket.OPEN)
      raw.close()
      return raw.closed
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
