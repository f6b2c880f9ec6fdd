// Stands in for `edgemux/cloudflare` and `cloudflare:workers`, so that the Workers of test/state load in Node. Their
// classes only look into objects and disturb them: requests go on to the local platform's own objects.
import { requestsOf } from '../../../../src/state/core/key-object.ts'

export * from 'edgemux/state'

export const withEnv = (_env, run) => run()

export class TopicObject {
  constructor(ctx, env) {
    Object.assign(this, { ctx, env })
  }
  fetch(depth) {
    return this.ctx.object.extent(depth)
  }
}
for (const name of [
  ...requestsOf([]),
  'publish',
  'closeLog',
  'eraseLog',
  'presence',
  'revoke',
  'act',
  'snapshot',
  'eraseRoom',
]) {
  TopicObject.prototype[name] = function (...args) {
    return this.ctx.object.serve(name, args)
  }
}

export { TopicObject as RevocationObject }
export const roomObject = () => TopicObject
export const socketObject = () => class {}
