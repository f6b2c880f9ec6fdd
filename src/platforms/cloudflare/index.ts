import { registry } from '../../state/core/registry.ts'
import { cloudflare } from './platform.ts'

// The one module with an effect, which package.json lists as such. In workerd, `edgemux/state` leads here too.
registry.platform = cloudflare

export {
  type ActionContext,
  type ActionsFor,
  definePresence,
  defineRevocation,
  defineRoom,
  defineTopic,
  type Presence,
  type PresenceOptions,
  type PresenceSchema,
  type Revocation,
  type Room,
  type RoomContext,
  type RoomOptions,
  type RoomSql,
  type StartOptions,
  type SubscribeOptions,
  type Subscription,
  type TaskContext,
  type TaskFailure,
  type Topic,
  type TopicOptions,
} from '../../state/index.ts'
export { RevocationObject } from './revocation-object.ts'
export { roomObject } from './room-object.ts'
export { socketObject } from './sockets/socket-object.ts'
export { type StateObjectOptions, stateObject } from './state-object.ts'
export { TopicObject } from './topic-object.ts'
