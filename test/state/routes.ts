import { httpAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'

const durable = { binding: 'SOCKETS', key: (c) => c.req.query('object') }

/** The routes that app.ts expects of a Worker. */
export const routesFor = (router, notes) =>
  new Hono()
    .get('/notes', (c) =>
      c.body(JSON.stringify(notes, (_, value) => (typeof value === 'bigint' ? `${value}n` : value))),
    )
    .post('/object', async (c) => {
      const { binding, name, method, argument } = await c.req.json()
      const stub = c.env[binding].getByName(name)
      return c.json({ id: `${stub.id}`, result: method && (await stub[method](argument).catch(String)) })
    })
    .route('/rpc', httpAdapter(router))
    .route('/rpc', wsAdapter(router))
    .route('/rpc', wsAdapter(router, { connectionPath: '/durable', durable }))
