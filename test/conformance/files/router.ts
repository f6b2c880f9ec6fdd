import { createRouter, createRpc } from 'edgemux'
import * as z from 'zod'

const rpc = createRpc()

const Bytes = z.instanceof(Uint8Array)
const All = z.object({
  file: z.file(),
  blob: z.instanceof(Blob),
  bytes: Bytes,
  buffer: z.instanceof(ArrayBuffer),
  at: z.date(),
  text: z.string(),
  deep: z.array(z.record(z.string(), z.union([z.string(), z.instanceof(File)]))),
})
const Item = z.union([z.string(), Bytes])

/** What a value is and holds, as JSON can tell it. */
export async function show(value) {
  if (value instanceof Blob) return `${value.constructor.name} ${value.name} ${value.type} ${await value.text()}`
  if (value instanceof ArrayBuffer) return `ArrayBuffer ${new Uint8Array(value)}`
  if (value instanceof Uint8Array) return `${value.constructor.name} ${new Uint8Array(value.buffer)}`
  if (typeof value !== 'object' || !value || value instanceof Date) return value
  const entries = await Promise.all(Object.entries(value).map(async ([key, inner]) => [key, await show(inner)]))
  return Array.isArray(value) ? entries.map(([, inner]) => inner) : Object.fromEntries(entries)
}

const echo = (schema) =>
  rpc.procedure({ method: 'get', params: schema, response: schema, handler: ({ params }) => params })
const shown = (params) => rpc.procedure({ params, handler: ({ params }) => show(params) })
const bytesOf = (length) => new Uint8Array(length).map((_, at) => at % 251)

const file = echo(z.file())
const arrivals = new Map()

export const router = createRouter(
  {
    ping: rpc.procedure({ handler: () => 'pong' }),
    all: echo(All),
    showAll: shown(All),
    bytes: echo(Bytes),
    file,
    files: echo(z.array(z.file())),
    image: shown(z.object({ photo: z.file().mime(['image/png']).max(10) })),
    untyped: rpc.procedure({ params: z.unknown(), handler: ({ params }) => params }),
    within: rpc.procedure({ params: z.file(), handler: ({ params, call }) => call(file, params) }),
    make: rpc.procedure({ params: z.int(), response: Bytes, handler: ({ params }) => bytesOf(params) }),
    replay: rpc.stream({
      params: z.array(z.union([z.string(), Bytes, z.file()])),
      async *handler({ params }) {
        yield* params
      },
    }),
    mirror: rpc.stream({ inbound: Item, response: Item, handler: ({ inbound }) => inbound }),
    arrive: rpc.procedure({
      params: z.object({ tag: z.string(), item: Item }),
      handler: ({ params: { tag, item } }) => void arrivals.set(tag, [...(arrivals.get(tag) ?? []), item.length]),
    }),
    arrivals: rpc.procedure({ params: z.string(), handler: ({ params }) => arrivals.get(params) ?? [] }),
    profile: shown(
      z.object({
        name: z.string(),
        age: z.int(),
        height: z.number().optional(),
        agrees: z.boolean(),
        mails: z.boolean(),
        photo: z.file(),
        scans: z.array(Bytes),
        extra: z.file().optional(),
        address: z.object({ zip: z.int() }).optional(),
      }),
    ),
    plainForm: shown(z.object({ name: z.string(), age: z.int(), tags: z.array(z.string()) })),
  },
  { defaultTransport: ['http', 'ws', 'port'], limits: { maxBodyBytes: 3_000_000 } },
)
