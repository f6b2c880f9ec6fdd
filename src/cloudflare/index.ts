export { socketObject } from './sockets/socket-object.ts'
export type { Subscription } from './subscriptions/subscription.ts'
export { defineTopic, type Topic } from './topics/topic.ts'
export { TopicObject } from './topics/topic-object.ts'
