import { env } from 'cloudflare:workers'
import { socketObject } from 'edgemux/cloudflare'
import { serve } from '../serve.ts'
import { routerOf } from './router.ts'

const { router } = await routerOf(env.SEED, env.COUNT)

export class Sockets extends socketObject(router) {}

export default serve(router)
