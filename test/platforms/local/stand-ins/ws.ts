// Stands in for `edgemux/ws`: it notes each adapter, for server.ts to serve with crossws.
import { Hono } from 'hono'

export const adapters = new Map()

export function wsAdapter(router, { connectionPath = '/ws', durable: _, ...options } = {}) {
  adapters.set(`/rpc${connectionPath}`, { router, options })
  return new Hono()
}
