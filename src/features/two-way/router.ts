import { INBOUND } from '../../messages/headers.ts'
import type { RouterFeature } from '../../router/call.ts'
import { must } from '../../router/http-options.ts'
import { isSchema } from '../../schema/standard.ts'
import { createReader } from '../../schema/values/reader.ts'
import { Inbound } from './inbound.ts'

/** Serves the procedures and streams that have `inbound`. */
export const twoWayInRouter: RouterFeature = {
  lacking: ({ inbound }, transport) => (inbound && transport === 'http' ? 'its inbound events' : undefined),

  check({ inbound, transports, mcp }) {
    if (inbound === undefined) return
    must(transports.length, 'inbound events need a transport other than http')
    must(isSchema(inbound), 'inbound takes a Standard Schema, such as z.string()')
    must(!mcp, 'a two-way procedure cannot be an MCP tool')
  },

  misfit({ inbound }, { id, headers }) {
    if (!!inbound === (id !== undefined && !!headers?.[INBOUND])) return undefined
    return inbound ? 'takes inbound events: open it with $open' : 'takes no inbound events'
  },

  prepare({ name, inbound }) {
    if (!inbound) return undefined
    const read = createReader(inbound)
    return {
      lasts: true,
      notWithin: `the two-way ${name}, which only a client opens`,
      begin: (call) => new Inbound(call, read),
    }
  },
}
