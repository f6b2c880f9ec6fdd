import { socketObject } from 'edgemux/cloudflare'
import { router } from './router.ts'
import { serve } from './serve.ts'

export class Sockets extends socketObject(router) {}

export default serve(router)
