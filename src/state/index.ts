export type { TopicOptions } from './core/definition.ts'
export type { SubscribeOptions, Subscription } from './core/subscriptions/subscription.ts'
export { definePresence, type Presence, type PresenceOptions, type PresenceSchema } from './presence/presence.ts'
export { defineRevocation, type Revocation } from './revocation/revocation.ts'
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
export { defineTopic, type Topic } from './topics/topic.ts'
