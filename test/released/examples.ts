import * as z from 'zod'
import { eventOf } from './event.ts'

const Event = z.object({ n: z.int32(), at: z.date(), big: z.int64(), text: z.string() })

/** `edgemux` is the exports of a release, or today's. */
export function routerOf({ createRouter, createRpc }) {
  const rpc = createRpc()
  return createRouter({
    find: rpc.procedure({
      params: z.object({ n: z.int32() }),
      response: Event,
      errors: { 404: z.object({ since: z.date() }) },
      handler: ({ params, fail }) =>
        params.n ? eventOf(params.n) : Promise.reject(fail(404, 'Gone', { since: new Date(5) })),
    }),
    weigh: rpc.procedure({
      params: z.object({ photo: z.file() }),
      response: z.object({ size: z.int32() }),
      handler: ({ params }) => ({ size: params.photo.size }),
    }),
    follow: rpc.stream({
      response: Event,
      async *handler() {
        yield* [2, 3].map(eventOf)
      },
    }),
  })
}

export async function recordExamples(edgemux) {
  const recorder = edgemux.createRecorder()
  const client = edgemux.createLocalClient(routerOf(edgemux), { recorder })
  for (const n of [1, 0]) await client.find.$safe({ n })
  await client.weigh({ photo: new File(['pixels'], 'cat.png', { type: 'image/png' }) })
  await Array.fromAsync(client.follow.$stream())
  return recorder.examples()
}
