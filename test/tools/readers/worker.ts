import { describe } from 'edgemux/describe'
import { explorer } from 'edgemux/explorer'
import { httpAdapter } from 'edgemux/http'
import { mcpAdapter } from 'edgemux/mcp'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import examples from '../../released/samples-examples/v1.json' with { type: 'json' }
import { router } from './router.ts'

export default new Hono()
  .route('/rpc', httpAdapter(router))
  .route('/rpc', wsAdapter(router))
  .route('/rpc', mcpAdapter(router))
  .route('/rpc', describe(router, { examples, onWarning() {} }))
  .route('/rpc', explorer(router, { examples }))
