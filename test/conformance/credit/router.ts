import { createRouter, createRpc, withId } from 'edgemux'
import * as z from 'zod'

const rpc = createRpc()
const made = new Map()

/** Its pairs of surrogates lie across every place at which a long text may be cut. */
export const textOf = (n, length) => `${'x'.repeat(n % 2)}${'😀'.repeat(length / 2)}`

export const router = createRouter(
  {
    made: rpc.procedure({ params: z.string(), handler: ({ params }) => made.get(params) ?? 0 }),
    events: rpc.stream({
      params: z.object({
        tag: z.string(),
        small: z.int32(),
        large: z.int32(),
        size: z.int32(),
        as: z.enum(['text', 'file']),
      }),
      response: z.object({ n: z.int32(), text: z.string().optional(), file: z.file().optional() }),
      async *handler({ params: { tag, small, large, size, as }, lastEventId }) {
        for (let n = Number(lastEventId ?? 0) + 1; n <= small + large; n++) {
          if (n > small) made.set(tag, n - small)
          const content = () =>
            as === 'text' ? { text: textOf(n, size) } : { file: new File([new Uint8Array(size)], 'a') }
          yield withId({ n, ...(n > small && content()) }, `${n}`)
        }
      },
    }),
  },
  { defaultTransport: ['http', 'ws', 'port'] },
)
