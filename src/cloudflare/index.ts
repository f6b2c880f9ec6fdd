export { definePresence, type Presence, type PresenceOptions, type PresenceSchema } from './presence/presence.ts'
export { defineRevocation, type Revocation } from './revocation/revocation.ts'
export { RevocationObject } from './revocation/revocation-object.ts'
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
} from './rooms/definition.ts'
export { defineRoom } from './rooms/room.ts'
export { roomObject } from './rooms/room-object.ts'
export { socketObject } from './sockets/socket-object.ts'
export type { SubscribeOptions, Subscription } from './subscriptions/subscription.ts'
export type { TopicOptions } from './topics/family.ts'
export { defineTopic, type Topic } from './topics/topic.ts'
export { TopicObject } from './topics/topic-object.ts'
