import { createRouter, createRpc, defineContract, encoded } from 'edgemux'
import { createClient, createLocalClient } from 'edgemux/client'
import { expectTypeOf } from 'vitest'
import * as z from 'zod'

const rpc = createRpc()
const Link = z.codec(z.url(), z.instanceof(URL), { decode: (href) => new URL(href), encode: (url) => url.href })
const Page = z.object({ link: Link, at: z.date() })
const page = { link: new URL('https://example.com'), at: new Date() }

const client = createLocalClient(
  createRouter({
    whole: rpc.procedure({
      params: Page,
      response: encoded(Page),
      errors: { 409: encoded(Link) },
      handler({ params, fail }) {
        if (params.link.hash) throw fail(409, 'Moved', params.link)
        return params
      },
    }),
    field: rpc.procedure({ response: z.object({ link: encoded(Link) }), handler: () => page }),
    events: rpc.stream({
      response: encoded(Page),
      async *handler() {
        yield page
      },
    }),
  }),
)

expectTypeOf(await client.whole({ link: '', at: new Date() })).toEqualTypeOf<{ link: string; at: Date }>()
expectTypeOf(await client.field()).toEqualTypeOf<{ link: string }>()
for await (const event of client.events.$stream()) expectTypeOf(event.link).toEqualTypeOf<string>()

const contract = defineContract({ link: { response: encoded(Link) } })
expectTypeOf(await createClient<typeof contract>({ baseUrl: '' }).link()).toEqualTypeOf<string>()

// @ts-expect-error: the handler returns the decoded side
rpc.procedure({ response: encoded(Link), handler: () => 'https://example.com' })
// @ts-expect-error: and without encoded, the input side
rpc.procedure({ response: Link, handler: () => page.link })
