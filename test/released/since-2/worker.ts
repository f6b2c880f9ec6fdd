import { RevocationObject, roomObject, TopicObject } from 'edgemux/cloudflare'
import { batchAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { serve, socketsOf } from '../app.ts'
import { copyable } from '../copyable.ts'
import { rooms } from './rooms.ts'
import { router } from './router.ts'

export class Topics extends copyable(TopicObject) {}
export class Rooms extends copyable(roomObject(...Object.values(rooms))) {}
export class Revocations extends copyable(RevocationObject) {}
export class Sockets extends socketsOf(router) {}

export default serve(router)
  .route('/rpc', batchAdapter(router))
  .route('/rpc', wsAdapter(router, { connectionPath: '/retiring', retireAfter: { calls: 4 } }))
