import { createRouter, createRpc, RpcError } from 'edgemux'
import * as z from 'zod'

const rpc = createRpc()

export const Seen = z.object({ name: z.string(), type: z.string(), text: z.string() }).meta({ id: 'File' })
const see = async (file: File) => ({ name: file.name, type: file.type, text: await file.text() })

/** One procedure for each thing that a reader of the table has to follow. */
export const router = createRouter(
  {
    files: {
      sign: rpc.procedure({
        mcp: true,
        path: '/albums/:album',
        params: z.object({
          album: z.string(),
          stars: z.int32(),
          place: z.object({ city: z.string() }),
          photo: z.file().mime(['image/svg+xml', 'image/png']).max(1000).describe('The cover'),
          extras: z.array(z.instanceof(Uint8Array)).optional(),
        }),
        response: z.object({ about: z.string(), photo: Seen, extras: z.array(z.int32()) }),
        handler: async ({ params: { album, stars, place, photo, extras = [] } }) => ({
          about: `${album} ${stars + 1} ${place.city}`,
          photo: await see(photo),
          extras: extras.map((bytes) => bytes.length),
        }),
      }),
      deep: rpc.procedure({
        params: z.object({ pages: z.array(z.object({ scan: z.file() })) }),
        response: z.object({ scans: z.array(Seen) }),
        handler: async ({ params }) => ({ scans: await Promise.all(params.pages.map(({ scan }) => see(scan))) }),
      }),
      make: rpc.procedure({
        mcp: true,
        response: z.object({ report: z.file(), digest: z.instanceof(Uint8Array) }),
        handler: () => ({
          report: new File(['a,b'], 'report é.csv', { type: 'text/csv' }),
          digest: new Uint8Array([0, 255]),
        }),
      }),
      upload: rpc.procedure({
        method: 'put',
        status: 201,
        params: z.object({ name: z.string() }),
        body: { maxBytes: 100, types: ['text/csv'] },
        response: Seen,
        errors: { 409: z.object({ taken: z.string() }) },
        async handler({ params: { name }, body, header, fail }) {
          if (name === 'taken') throw fail(409, 'Taken', { taken: name })
          return { name, type: `${header('content-type')}`, text: await new Response(body).text() }
        },
      }),
      download: rpc.procedure({
        method: 'get',
        raw: true,
        params: z.object({ name: z.string() }),
        handler: ({ params }) =>
          new Response(new Uint8Array([0, 10, 10, 255]), {
            status: params.name === 'gone' ? 410 : 200,
            headers: { 'content-type': 'image/png', 'content-disposition': `attachment; filename="${params.name}"` },
          }),
      }),
    },
    order: rpc.procedure({
      mcp: true,
      status: 201,
      headers: z.object({ 'idempotency-key': z.uuid(), 'x-priority': z.int32().default(0) }),
      response: z.object({ key: z.string() }),
      handler: ({ headers }) => ({ key: headers['idempotency-key'] }),
    }),
    forget: rpc.procedure({ method: 'delete', status: 204, handler() {} }),
    me: rpc.procedure({
      headers: z.object({ 'x-api-key': z.string() }),
      response: z.object({ key: z.string() }),
      handler({ header, headers }) {
        if (header('authorization') !== 'Bearer ada') throw new RpcError(401, 'Sign in')
        return { key: headers['x-api-key'] }
      },
    }),
    scans: rpc.stream({
      method: 'get',
      path: '/all-scans',
      params: z.object({ pages: z.array(z.int32()), size: z.object({ dpi: z.int32() }) }),
      response: z.object({ page: z.int32(), scan: z.instanceof(Uint8Array) }),
      async *handler({ params }) {
        for (const page of params.pages) yield { page, scan: new Uint8Array([page]) }
      },
    }),
    shout: rpc.stream({
      params: z.object({ suffix: z.string() }),
      inbound: z.string(),
      response: z.string(),
      async *handler({ params, inbound }) {
        for await (const text of inbound) yield text.toUpperCase() + params.suffix
      },
    }),
    weigh: rpc.procedure({
      inbound: z.object({ part: z.instanceof(Uint8Array) }),
      response: z.int32(),
      async handler({ inbound }) {
        let total = 0
        for await (const { part } of inbound) total += part.length
        return total
      },
    }),
  },
  { info: { title: 'Readers' } },
)
