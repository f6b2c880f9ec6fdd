import { createRouter } from 'edgemux'
import { defineTopic, socketObject } from 'edgemux/cloudflare'
import * as z from 'zod'
import { serve } from '../serve.ts'
import { options, rpc, table, watched } from './router.ts'

export { TopicObject } from 'edgemux/cloudflare'

const news = defineTopic({ name: 'news', binding: 'TOPICS', event: z.string() })
const watch = watched.stream({ params: z.string(), handler: ({ params }) => news.subscribe(params) })
const publish = rpc.procedure({ params: z.string(), handler: ({ params, env }) => news.publish(env, params, 'extra') })
const watchWithin = rpc.stream({ params: z.string(), handler: ({ params, call }) => call(watch, params) })
const router = createRouter({ ...table, watch, watchWithin, publish }, options)

export class Sockets extends socketObject(router) {}

export default serve(router)
