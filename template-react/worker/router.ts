import { createRouter, createRpc } from 'edgemux'
import * as z from 'zod'
import { Change, chat, here } from './chat.ts'

const rpc = createRpc<{ Bindings: Env }>()

const Room = z.object({ room: z.string().min(1).max(40) })
// There is no sign-in, so a caller can give any name. With one, take the user from `ctx` in place of the params.
const Visitor = Room.extend({ name: z.string().trim().min(1).max(40) })

export const router = createRouter({
  send: rpc.procedure({
    params: Visitor.extend({ text: z.string().trim().min(1).max(2000) }),
    handler: ({ params, env }) => chat.at(env, params.room).add(params.name, params.text),
  }),

  watch: rpc.stream({
    params: Room,
    response: Change,
    handler: ({ params }) => chat.subscribe(params.room),
  }),

  join: rpc.stream({
    params: Visitor,
    response: here.event,
    handler: ({ params }) => here.join(params.room, params.name, { typing: false }),
  }),

  setTyping: rpc.procedure({
    params: Visitor.extend({ typing: z.boolean() }),
    async handler({ params, env }) {
      await here.update(env, params.room, params.name, { typing: params.typing })
    },
  }),
})
