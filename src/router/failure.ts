import { RpcError } from '../messages/error.ts'
import { DECLARED, REOPEN } from '../messages/headers.ts'
import { writeJson } from '../messages/json.ts'
import type { MessageHeaders } from '../messages/message.ts'
import type { Writer, Written } from '../schema/values/writer.ts'
import { Interruption } from './source.ts'

/** What a caller may be told of an error. Nothing in it is secret, and writing it cannot fail. */
export interface Failure {
  code: number
  message: string
  /** As JSON already, because data that cannot be written makes it another failure. */
  data?: Written
  stack?: string | undefined
  headers?: MessageHeaders | undefined
}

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

function stackOf(error: unknown, { debug }: Reporting): string | undefined {
  return debug && error instanceof Error && typeof error.stack === 'string' ? error.stack : undefined
}

/** Anything can be assigned to an error's `message`, and not everything can be written. */
function toldBy({ code, message }: RpcError, data: Written, stack: string | undefined): Failure {
  return { code, message: String(message), data, stack }
}

/** The failure for anything thrown. Only an `RpcError` tells the caller more than that something went wrong. */
export function failureOf(error: unknown, reporting: Reporting, site: ErrorSite): Failure {
  const stack = stackOf(error, reporting)
  if (error instanceof Interruption) return { code: 503, message: error.message, stack, headers: { [REOPEN]: 'true' } }
  try {
    if (isDeliberate(error)) return toldBy(error, writeJson(error.data), stack)
    reporting.report(error, site)
  } catch (unwritable) {
    reporting.report(unwritable, site)
  }
  return { code: 500, message: 'Internal server error', stack }
}

/** The failure for an error whose code the procedure declares, marked as declared if its data fits. */
export async function declaredFailureOf(
  error: RpcError,
  writer: Writer,
  reporting: Reporting,
  site: ErrorSite,
): Promise<Failure> {
  try {
    const data = await writer.write(error.data)
    return { ...toldBy(error, data, stackOf(error, reporting)), headers: { [DECLARED]: 'true', ...writer.headers } }
  } catch (misfit) {
    return failureOf(error instanceof DeclaredError ? misfit : error, reporting, site)
  }
}
