import { noAnswer, RpcError } from './error.ts'
import { DECLARED, TYPES } from './headers.ts'
import { type Hint, revive } from './hint.ts'
import type { Message } from './message.ts'

export const hintsIn = ({ headers }: Message): Hint[] | undefined =>
  headers?.[TYPES] ? JSON.parse(headers[TYPES]) : undefined

/** The JSON of a reply, with its dates and bigints. It has a placeholder where any bytes belong. */
export function readJson({ body }: Message, hints: Hint[] | undefined): unknown {
  if (!body) return undefined
  return hints ? revive(JSON.parse(body), hints) : JSON.parse(body)
}

/** Throws for a body that is not a failure object. */
export function readFailure(failure: Message): RpcError {
  const { code, message, data, stack } = JSON.parse(failure.body as string)
  if (typeof code !== 'number' || typeof message !== 'string') throw new TypeError(failure.body?.slice(0, 200))
  const error = new RpcError(code, message, revive(data, hintsIn(failure) ?? []))
  error.declared = !!failure.headers?.[DECLARED]
  if (Array.isArray(stack)) error.stack = stack.join('\n')
  return error
}

/** The failure of a request that could not be sent. */
export const unsendable = (cause: unknown): RpcError =>
  new RpcError(400, (cause as Error).message, undefined, { cause })

/** The failure of a call that needs an extension which the server lacks. Nothing has run. */
export const tooOldFor = (procedure: string, extension: string): RpcError =>
  new RpcError(
    426,
    `The server is too old for ${procedure}, which needs the extension "${extension}": update edgemux there`,
  )

export const unreadable = (cause: unknown): RpcError =>
  noAnswer('malformed', `Unreadable reply: ${(cause as Error).message}`, cause)
