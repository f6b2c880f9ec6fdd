import { createRpc, RpcError, withId } from 'edgemux'
import { HTTPException } from 'hono/http-exception'
import * as z from 'zod'

const rpc = createRpc()

const ERRORS = {
  rpc: () => new RpcError(409, 'Taken', { by: 'ada' }),
  classless: () => Object.assign(new Error('Taken'), ERRORS.rpc()),
  hono: () => new HTTPException(403, { message: 'Not yours' }),
  foreign: () => Object.assign(new Error('secret'), { name: 'RpcError', code: 409 }),
  plain: () => new Error('secret'),
}

const params = z.object({ kind: z.string(), way: z.string().optional() })
/** An error would pass it. */
const response = z.object({ message: z.string() })
const handler = () => ({ message: 'ran' })

export const errors = {
  thrown: rpc.procedure({ params, handler: ({ params }) => Promise.reject(ERRORS[params.kind]()) }),
  returned: rpc.procedure({ params, response, handler: ({ params }) => ERRORS[params.kind]() }),
  thrownByMiddleware: rpc.use(({ header }) => Promise.reject(ERRORS[header('kind')]())).procedure({ params, handler }),
  returnedByMiddleware: rpc
    .use(({ header, next }) => next().then(ERRORS[header('kind')]))
    .procedure({ params, handler }),
  streamed: rpc.stream({
    params,
    async *handler({ params }) {
      const error = ERRORS[params.kind]()
      yield 1
      if (params.way === 'return') return error
      yield params.way === 'yield' ? error : withId(error, '2')
    },
  }),
  repeat: rpc.stream({
    params: z.array(z.unknown()),
    async *handler({ params }) {
      yield* params
    },
  }),
  cloned: rpc.stream({
    async *handler() {
      yield structuredClone(withId('one', '1'))
    },
  }),
  caused: rpc.procedure({
    params: z.object({ code: z.int(), kind: z.string(), tag: z.string() }),
    errors: { 502: z.undefined() },
    handler({ params: { code, kind, tag } }) {
      const [message, cause] = ['Not saved', new Error(tag)]
      throw kind === 'hono'
        ? new HTTPException(code, { message, cause })
        : new RpcError(code, message, undefined, { cause })
    },
  }),
}
