export type { TopicOptions } from '../../state/core/definition.ts'
export type { SubscribeOptions, Subscription } from '../../state/core/subscriptions/subscription.ts'
export {
  definePresence,
  type Presence,
  type PresenceOptions,
  type PresenceSchema,
} from '../../state/presence/presence.ts'
export { defineRevocation, type Revocation } from '../../state/revocation/revocation.ts'
export type {
  ActionContext,
  ActionsFor,
  Room,
  RoomContext,
  RoomOptions,
  RoomSql,
  StartOptions,
  TaskContext,
  TaskFailure,
} from '../../state/rooms/definition.ts'
export { roomObject } from '../../state/rooms/part.ts'
export { defineRoom } from '../../state/rooms/room.ts'
export { defineTopic, type Topic } from '../../state/topics/topic.ts'
export { TopicObject } from './key-object-class.ts'
export { RevocationObject } from './revocation-object.ts'
export { socketObject } from './sockets/socket-object.ts'
