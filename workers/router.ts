import { createRouter, createRpc, RpcError, withId } from 'edgemux'
import * as z from 'zod'
import { findUser } from './auth.ts'
import { board, type Env } from './board.ts'
import { Board, Change, Note, Room } from './schemas.ts'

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
    params: z.object({ room: Room, text: Note.shape.text, color: Note.shape.color.default('yellow') }),
    response: Note,
    async handler({ params: { room, text, color }, ctx, env }) {
      const note = { id: crypto.randomUUID(), text, color, author: ctx.user, createdAt: new Date() }
      await board.at(env, room).add(note)
      return note
    },
  }),

  removeNote: signedIn.procedure({
    description: 'Takes down a note. Only its author may.',
    params: z.object({ room: Room, id: Note.shape.id }),
    response: z.void(),
    errors: { 403: z.object({ author: z.string() }), 404: z.object({ id: z.string() }) },
    handler: ({ params, ctx, env }) => board.at(env, params.room).remove(params.id, ctx.user),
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
  },
  { info: { title: 'Live board', description: 'The edgemux example app', version: '1' } },
)
