import { Hono } from 'hono'
import { createRouter } from '../../../src/index.ts'
import { roomObject, socketObject, TopicObject } from '../../../src/platforms/cloudflare/index.ts'
import { isOutOfSubrequests } from '../../../src/router/subrequests.ts'
import { httpAdapter } from '../../../src/transports/http/index.ts'
import { wsAdapter } from '../../../src/transports/ws/index.ts'
import { objectWithLimits, withLimits } from '../../../test/support/limits/all.ts'
import { depths } from '../../../test/support/limits/depth.ts'
import { subrequests } from '../../../test/support/limits/invocation.ts'
import { files } from './files.ts'
import { inbound } from './inbound.ts'
import { limits } from './limits.ts'
import { books, memory } from './memory.ts'
import { presence } from './presence.ts'
import { rooms, sheets } from './rooms.ts'
import { ran, rpc, tally } from './tally.ts'
import { traffic } from './traffic.ts'

export { Backend } from './limits.ts'

// The free plan's two budgets. A Worker gets the lower for everything, so that its sockets run out often.
const IN_WORKER = { subrequests: 50 }
const IN_OBJECT = { subrequests: 1000 }

const control = {
  open: rpc.procedure({ handler: () => tally.open }),
  takeCounts: rpc.procedure({
    handler() {
      const { repeated, reported } = tally
      const taken = { repeated, reported, ...subrequests, deepest: depths.deepest, tooDeep: depths.refused }
      tally.repeated = tally.reported = subrequests.refused = subrequests.queued = depths.deepest = depths.refused = 0
      ran.fill(0)
      return taken
    },
  }),
}

function onError(error: unknown): void {
  if (isOutOfSubrequests(error)) return
  tally.reported++
  console.error(error)
}

const table = { ...control, ...traffic, ...limits, ...inbound, ...files, ...rooms, ...presence, ...memory }
export const router = createRouter(table, { onError })

export class Sockets extends objectWithLimits(socketObject(router), IN_OBJECT) {}
export class Topics extends objectWithLimits(TopicObject, IN_OBJECT) {
  rowsWritten(): number {
    return this.ctx.storage.sql.exec('SELECT total_changes() AS count').one().count
  }
}
export class Sheets extends objectWithLimits(
  roomObject(sheets.brief, sheets.lasting, books.whole, books.paged),
  IN_OBJECT,
) {}

const hooks = { onOpen: () => tally.open++, onClose: () => tally.open-- }

const app = new Hono()
  .route('/rpc', httpAdapter(router))
  .route('/rpc', wsAdapter(router, { ...hooks, connectionPath: '/worker' }))
  .route('/rpc', wsAdapter(router, { ...hooks, connectionPath: '/retiring', retireAfter: { calls: 50 } }))
  .route('/rpc', wsAdapter(router, { ...hooks, connectionPath: '/durable', durable: { binding: 'SOCKETS' } }))
  .route('/rpc', wsAdapter(router, { ...hooks, connectionPath: '/single', durable: { binding: 'SOCKETS', shards: 1 } }))

export default withLimits(app, IN_WORKER)
