import { defineTopic, type Topic } from 'edgemux/cloudflare'
import * as z from 'zod'

interface Env {
  TOPICS: DurableObjectNamespace
  FILES: R2Bucket
}
declare const env: Env
const event = z.object({ n: z.number() })

const typed = defineTopic<Env>()({ name: 'typed', binding: 'TOPICS', event })
typed.publish(env, 'key', { n: 1 })
typed.head({ TOPICS: env.TOPICS }, 'key')
// @ts-expect-error: this env lacks the binding
typed.publish({ FILES: env.FILES }, 'key', { n: 1 })
// @ts-expect-error: the key is where the env should be
typed.close('key', 'key')
// @ts-expect-error: an event of another shape
typed.publishAll(env, 'key', [{ n: '1' }])
// @ts-expect-error: a misspelt binding
defineTopic<Env>()({ name: 'typo', binding: 'TOPIC', event })
// @ts-expect-error: a binding of another kind
defineTopic<Env>()({ name: 'bucket', binding: 'FILES', event })

// Without an Env, any env will do, as it did in the release.
const loose: Topic<{ n: number }, { n: number }> = defineTopic<typeof event>({ name: 'loose', binding: 'ANY', event })
export const publishWith = <E>(any: E) => loose.publish(any, 'key', { n: 1 })
