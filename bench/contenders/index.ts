/** A way to reach a server. `batch` is HTTP with the library's batching on, where it has any. */
export type Transport = 'ws' | 'durable' | 'http' | 'batch'

export type Feature = Transport | 'calls' | 'stream' | 'sse' | 'inbound' | 'file' | 'topic' | 'room'

interface Contender {
  label: string
  features: Feature[]
  /** The package whose version is reported. */
  package?: string
  /** Its Durable Object classes, by binding. */
  objects?: Record<string, string>
}

/** Calls and streams, over every transport. */
const RPC: Feature[] = ['ws', 'durable', 'http', 'batch', 'calls', 'stream']
const objects = { SOCKETS: 'Sockets' }

const contenders = {
  edgemux: {
    label: 'edgemux',
    features: [...RPC, 'sse', 'inbound', 'file', 'topic', 'room'],
    objects: { ...objects, TOPICS: 'TopicObject', ROOMS: 'Rooms' },
  },
  trpc: { label: 'tRPC', features: [...RPC, 'sse'], package: '@trpc/server', objects },
  orpc: { label: 'oRPC', features: [...RPC, 'sse', 'inbound', 'file'], package: '@orpc/server', objects },
  capnweb: { label: "Cap'n Web", features: [...RPC, 'inbound', 'file'], package: 'capnweb', objects },
  hono: { label: 'Hono RPC', features: ['http', 'batch', 'calls', 'sse', 'file'], package: 'hono' },
  partyserver: {
    label: 'PartyServer',
    features: ['durable', 'room'],
    package: 'partyserver',
    objects: { ROOMS: 'Rooms' },
  },
  floor: { label: 'Floor', features: [...RPC, 'sse', 'inbound', 'file', 'topic'], objects },
} satisfies Record<string, Contender>

export type Name = keyof typeof contenders

export const CONTENDERS: Record<Name, Contender> = contenders
export const NAMES = Object.keys(contenders) as Name[]
export const PEERS = NAMES.filter((name) => name !== 'edgemux' && name !== 'floor')
