import { createClient } from 'edgemux/client'
import { createQueries } from 'edgemux/query'
// Only the type, so that none of the Worker's code is in the page.
import type { router } from '../worker/router.ts'

export const client = createClient<typeof router>({ baseUrl: '/rpc', transport: 'ws' })
export const queries = createQueries(client)
