import { useQuery } from '@tanstack/react-query'
import { createRouter, createRpc } from 'edgemux'
import { applyPresence, createClient } from 'edgemux/client'
import { definePresence } from 'edgemux/cloudflare'
import { createQueries } from 'edgemux/query'
import * as z from 'zod'

interface Env {
  TOPICS: DurableObjectNamespace
}
declare const env: Env
const member = z.object({ since: z.date(), typing: z.boolean().default(false) })
const here = definePresence<Env>()({ name: 'here', binding: 'TOPICS', member })
const router = createRouter({
  join: createRpc().stream({ response: here.event, handler: () => here.join('key', 'ann', { since: new Date() }) }),
})
const client = createClient<typeof router>({ baseUrl: '' })

let members = {}
for await (const event of client.join.$stream()) {
  members = applyPresence(members, event)
  applyPresence({}, event).ann?.since satisfies Date | undefined
  // @ts-expect-error: no such field
  applyPresence({}, event).ann?.name
}
;(await here.list(env, 'key')).ann?.typing satisfies boolean | undefined

const options = createQueries(client).join.$streamOptions(undefined, {
  initial: {},
  reduce: applyPresence<z.infer<typeof member>>,
})
export const useSince = () => useQuery(options).data?.ann?.since satisfies Date | undefined

// @ts-expect-error: a join needs every field that has no default
here.join('key', 'ann', { typing: true })
// @ts-expect-error: a field of another type
here.update(env, 'key', 'ann', { typing: 'yes' })
// @ts-expect-error: this env lacks the binding
here.list({}, 'key')
// @ts-expect-error: a misspelt binding
definePresence<Env>()({ name: 'typo', binding: 'TOPIC', member })
