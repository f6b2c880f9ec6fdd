import { RpcError } from '../messages/error.ts'
import { DECLARED, REOPEN } from '../messages/headers.ts'
import { writeJson } from '../messages/json.ts'
import type { Message, MessageHeaders } from '../messages/message.ts'
import type { Writer } from '../schema/values/writer.ts'
import { Interruption } from './events.ts'

/** Where an unexpected error happened. `name` is missing outside a procedure. */
export interface ErrorSite {
  name?: string | undefined
  transport?: string | undefined
}

export interface Reporting {
  debug: boolean
  /** Never throws. */
  report(error: unknown, site: ErrorSite): void
}

/** Made by `fail`, so data that does not fit its schema is a fault of the server. */
export class DeclaredError<Code extends number> extends RpcError<Code> {}

export function reporterOf(onError: (error: unknown, site: ErrorSite) => unknown): Reporting['report'] {
  return async (error, site) => {
    try {
      await onError(error, site)
    } catch (thrown) {
      console.error('onError threw', thrown, 'while handling', error)
    }
  }
}

/** Code 0 says that a call made by the handler got no answer, which is no answer to give to its own caller. */
const isDeliberate = (error: unknown): error is RpcError =>
  error instanceof RpcError && Number.isSafeInteger(error.code) && error.code !== 0

function messageOf(error: RpcError, data: string | undefined, stack: unknown, headers?: MessageHeaders): Message {
  let body = `{"code":${error.code},"message":${JSON.stringify(error.message)}`
  if (data !== undefined) body += `,"data":${data}`
  if (typeof stack === 'string') body += `,"stack":${JSON.stringify(stack.split('\n'))}`
  return { type: 'FAILURE', headers, body: `${body}}` }
}

/** The `FAILURE` for anything thrown. Only an `RpcError` tells the caller more than that something went wrong. */
export function failureOf(error: unknown, reporting: Reporting, site: ErrorSite): Message {
  const stack = reporting.debug && error instanceof Error && error.stack
  if (error instanceof Interruption) {
    return messageOf(new RpcError(503, error.message), undefined, stack, { [REOPEN]: 'true' })
  }
  try {
    if (isDeliberate(error)) return messageOf(error, writeJson(error.data), stack)
    reporting.report(error, site)
  } catch (unwritable) {
    reporting.report(unwritable, site)
  }
  return messageOf(new RpcError(500, 'Internal server error'), undefined, stack)
}

/** The `FAILURE` for an error whose code the procedure declares, marked as declared if its data fits. */
export async function declaredFailureOf(
  error: RpcError,
  writer: Writer,
  reporting: Reporting,
  site: ErrorSite,
): Promise<Message> {
  try {
    const data = await writer.write(error.data)
    return messageOf(error, data, reporting.debug && error.stack, { [DECLARED]: 'true', ...writer.headers })
  } catch (misfit) {
    return failureOf(error instanceof DeclaredError ? misfit : error, reporting, site)
  }
}
