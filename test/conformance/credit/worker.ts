import { socketObject } from 'edgemux/cloudflare'
import { serve } from '../serve.ts'
import { router } from './router.ts'

export class Sockets extends socketObject(router) {}

export default serve(router)
