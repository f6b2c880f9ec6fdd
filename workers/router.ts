import { createRouter, createRpc, RpcError, withId } from 'edgemux'
import * as z from 'zod'
import { findUser } from './auth.ts'
import { board, type Env, here } from './board.ts'
import { Board, Change, Image, Member, Note, Room } from './schemas.ts'

const rpc = createRpc<{ Bindings: Env }>()

// Hono middleware never sees the calls inside a socket. This runs for every call, on every transport.
const signedIn = rpc.use(async ({ header, next }) => {
  const user = findUser(header('authorization'))
  if (!user) throw new RpcError(401, 'Sign in first')
  return next({ user })
})

const boards = {
  get: rpc.procedure({
    description: 'The notes that are on a board now.',
    method: 'get',
    mcp: true,
    params: z.object({ room: Room }),
    response: Board,
    async handler({ params }) {
      const changes = board.subscribe(params.room)
      for await (const change of changes) {
        if (change.type === 'reset') return { notes: change.notes, lastEventId: changes.lastEventId as string }
      }
      throw new RpcError(503, 'The board did not answer')
    },
  }),

  watch: rpc.stream({
    description: 'The notes that are on a board, and then every change.',
    method: 'get',
    params: z.object({ room: Room }),
    response: Change,
    handler: ({ params }) => board.subscribe(params.room),
  }),

  addNote: signedIn.procedure({
    description: 'Pins a note to a board, under the name of the signed-in user.',
    mcp: true,
    params: z.object({
      room: Room,
      text: Note.shape.text,
      color: Note.shape.color.default('yellow'),
      image: Image.optional(),
    }),
    response: Note,
    async handler({ params: { room, text, color, image }, ctx, env }) {
      const id = crypto.randomUUID()
      // The image goes first, so that no one sees a note whose image is missing.
      if (image) await env.IMAGES.put(id, image, { httpMetadata: { contentType: image.type } })
      return board.at(env, room).add({ id, text, color, author: ctx.user, hasImage: !!image })
    },
  }),

  removeNote: signedIn.procedure({
    description: 'Takes down a note. Only its author may.',
    params: z.object({ room: Room, id: Note.shape.id }),
    response: z.void(),
    errors: { 403: z.object({ author: z.string() }), 404: z.object({ id: z.string() }) },
    handler: ({ params, ctx, env }) => board.at(env, params.room).remove(params.id, ctx.user),
  }),

  askModel: signedIn.procedure({
    description: 'Has a local stand-in for a model reply to a note. Watchers get the reply as it is written.',
    params: z.object({ room: Room, id: Note.shape.id }),
    response: z.void(),
    errors: { 404: z.object({ id: z.string() }) },
    handler: ({ params, env }) => board.at(env, params.room).ask(params.id),
  }),

  image: rpc.procedure({
    description: "A note's image.",
    method: 'get',
    raw: true,
    params: z.object({ id: Note.shape.id }),
    async handler({ params, env }) {
      const image = await env.IMAGES.get(params.id)
      if (!image) throw new RpcError(404, 'No such image')
      // Whatever the bytes really are, a browser must not run them on this origin.
      const headers = new Headers({
        'x-content-type-options': 'nosniff',
        'content-security-policy': "default-src 'none'; sandbox",
        'cache-control': 'private, max-age=3600',
      })
      image.writeHttpMetadata(headers)
      return new Response(image.body, { headers })
    },
  }),
}

const presence = {
  join: signedIn.stream({
    description: 'Who is in a room. The signed-in user is, for as long as this stream is open.',
    params: z.object({ room: Room }),
    response: here.event,
    handler: ({ params, ctx }) => here.join(params.room, ctx.user, { typing: false }),
  }),

  setTyping: signedIn.procedure({
    description: 'Tells a room whether the signed-in user is typing. Answers whether that user is in the room.',
    params: Member.extend({ room: Room }),
    response: z.boolean(),
    handler: ({ params: { room, typing }, ctx, env }) => here.update(env, room, ctx.user, { typing }),
  }),
}

export const router = createRouter(
  {
    sayHello: rpc.procedure({
      description: 'Greets someone by name.',
      mcp: true,
      params: z.object({ name: z.string().meta({ examples: ['Ada'] }) }),
      response: z.object({ message: z.string() }),
      handler: ({ params }) => ({ message: `Hello ${params.name}` }),
    }),

    count: rpc.stream({
      description: 'Counts from 1. After a dropped connection it goes on where it was.',
      method: 'get',
      params: z.object({ to: z.int32().meta({ examples: [5] }) }),
      response: z.object({ n: z.int32() }),
      async *handler({ params, lastEventId }) {
        for (let n = Number(lastEventId ?? 0) + 1; n <= params.to; n++) yield withId({ n }, String(n))
      },
    }),

    board: boards,
    presence,
  },
  {
    info: { title: 'Live board', description: 'The edgemux example app', version: '1' },
    // `wrangler dev` notices that an HTTP client has left only at a heartbeat. Until then, its user is still here.
    heartbeatInterval: 5000,
  },
)
