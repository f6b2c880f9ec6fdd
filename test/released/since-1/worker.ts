import { TopicObject } from 'edgemux/cloudflare'
import { serve, socketsOf } from '../app.ts'
import { copyable } from '../copyable.ts'
import { router } from './router.ts'

export class Topics extends copyable(TopicObject) {}
export class Sockets extends socketsOf(router) {}

export default serve(router)
