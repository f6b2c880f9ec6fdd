// Answers each path with the message of one set-up error.
import { defineRevocation, defineRoom, defineTopic, TopicObject } from 'edgemux/cloudflare'
import * as z from 'zod'

const event = z.null()
const topicAt = (binding) => defineTopic({ name: binding, binding, event })
const roomAt = (binding) =>
  defineRoom({ name: `${binding.toLowerCase()}-notes`, binding, event, actions: { act() {} } })

const [news, old] = [topicAt('NEWS'), topicAt('OLD')]
const [unbound, misbound] = [roomAt('NOTES'), roomAt('TOPICS')]
const revocation = defineRevocation({ binding: 'REVOKED' })

const MISTAKES = {
  topic: (env) => news.publish(env, 'key', null),
  room: (env) => unbound.at(env, 'key').act(),
  revocation: (env) => revocation.revoke(env, 'key'),
  'wrong-class': (env) => misbound.at(env, 'key').act(),
  'no-sqlite': (env) => old.publish(env, 'key', null),
}

export { TopicObject }
export class Old extends TopicObject {}

export default {
  fetch: (request, env) =>
    MISTAKES[new URL(request.url).pathname.slice(1)](env).catch(({ message }) => new Response(message)),
}
