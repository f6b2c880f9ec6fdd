export { socketObject } from './socket-object.ts';
export type { Subscription } from './subscription.ts';
export { defineTopic, type Topic } from './topic.ts';
export { TopicObject } from './topic-object.ts';
