import { keyObjectClass } from './key-object-class.ts'

/**
 * The Durable Object behind topics, one for each key. Export it from the Worker, and bind it as a SQLite class.
 *
 * @example
 * export { TopicObject } from 'edgemux/cloudflare'

 */
export class TopicObject extends keyObjectClass('TopicObject') {}
