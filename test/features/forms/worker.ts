import { describe } from 'edgemux/describe'
import { httpAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import { FIELDS, router } from './router.ts'

export default new Hono()
  .get('/', (c) => c.html(`<!doctype html><meta charset="utf-8"><form>${FIELDS.join('')}</form>`))
  .use('/before/*', (c, next) => {
    c.header('cache-control', 'max-age=1')
    return next()
  })
  .use('/after/*', async (c, next) => {
    await next()
    c.header('cache-control', 'max-age=2')
  })
  .route('/:mount', httpAdapter(router))
  .route('/rpc', wsAdapter(router))
  .route('/rpc', describe(router))
