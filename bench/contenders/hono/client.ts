import { hc } from 'hono/client'
import { reviveDates } from '../../api/values.ts'
import type { Client, Route } from '../client.ts'
import { readEvents } from '../read-events.ts'
import type { App } from './worker.ts'

export function connect({ origin }: Route): Client {
  const client = hc<App>(origin)
  return {
    async call(name, params) {
      if (name === 'signedEcho') throw new Error('That call is measured only over a socket')
      const response = await client.rpc[name].$post({ json: params as never })
      if (!response.ok) throw new Error(await response.text())
      return reviveDates(await response.json())
    },
    async stream(name, to, onEvent) {
      await readEvents(await client.rpc[name].$post({ json: { to } }), (event) => onEvent(reviveDates(event)))
    },
    async file(body) {
      const response = await client.rpc.file.$post({}, { init: { body } })
      if (!response.ok) throw new Error(await response.text())
      return response.arrayBuffer()
    },
    close() {},
  }
}
