import { batchAdapter, httpAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'

/** A router at the paths where `startTargets` looks for it. */
export const serve = (router) =>
  new Hono()
    .route('/rpc', httpAdapter(router))
    .route('/rpc', batchAdapter(router))
    .route('/rpc', wsAdapter(router))
    .route('/rpc', wsAdapter(router, { connectionPath: '/durable', durable: { binding: 'SOCKETS' } }))
