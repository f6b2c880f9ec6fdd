import { isError, RpcError } from '../messages/error.ts'
import { DECLARED, REOPEN } from '../messages/headers.ts'
import { writeJson } from '../messages/json.ts'
import type { MessageHeaders } from '../messages/message.ts'
import type { Writer, Written } from '../schema/values/writer.ts'
import { isInterruption, PlannedInterruption } from './source.ts'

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

/** What we read of Hono's `HTTPException`, which Hono too knows by its `getResponse`. */
interface HttpException extends Error {
  status: number
  res?: Response
}

const isHttpException = (error: unknown): error is HttpException =>
  isError(error) && 'getResponse' in error && Number.isSafeInteger((error as Partial<HttpException>).status)

/** What an error is meant to tell the caller. */
type Deliberate = Pick<Failure, 'code' | 'message' | 'headers'> & { data?: unknown }

/** The code of an error that was made to be told to the caller. */
export function deliberateCodeOf(error: unknown): number | undefined {
  if (isHttpException(error)) return error.status
  // Code 0 says that a call made by the handler got no answer, which is no answer to give to its own caller.
  return error instanceof RpcError && Number.isSafeInteger(error.code) && error.code !== 0 ? error.code : undefined
}

function deliberateIn(error: unknown): Deliberate | undefined {
  const code = deliberateCodeOf(error)
  if (code === undefined) return undefined
  if (isHttpException(error)) {
    const { message, res } = error
    const advice = [...(res?.headers ?? [])].filter(([name]) => name === 'www-authenticate' || name === 'retry-after')
    const headers = advice.length ? Object.fromEntries(advice) : undefined
    return { code, message: message || res?.statusText || `HTTP ${code}`, headers }
  }
  const { message, data } = error as RpcError
  // Anything can be assigned to an error's `message`, and not everything can be written.
  return { code, message: String(message), data }
}

export const isServerFault = (code: number): boolean => code >= 500 && code <= 599

function stackOf(error: unknown, { debug }: Reporting): string | undefined {
  return debug && isError(error) && typeof error.stack === 'string' ? error.stack : undefined
}

/** The failure for anything thrown. It is reported unless it is the caller's fault or has a code of the app's own. */
export function failureOf(error: unknown, reporting: Reporting, site: ErrorSite): Failure {
  const stack = stackOf(error, reporting)
  if (isInterruption(error)) {
    const planned = error instanceof PlannedInterruption ? error : undefined
    if (!planned) reporting.report(error, site)
    return { code: 503, message: error.message, data: writeJson(planned?.data), stack, headers: { [REOPEN]: 'true' } }
  }
  try {
    const told = deliberateIn(error)
    if (!told || isServerFault(told.code)) reporting.report(error, site)
    if (told) return { ...told, data: writeJson(told.data), stack }
  } catch (unwritable) {
    reporting.report(unwritable, site)
  }
  return { code: 500, message: 'Internal server error', stack }
}

/** The failure for an error whose code the procedure declares, marked as declared if its data fits. */
export async function declaredFailureOf(
  error: unknown,
  writer: Writer,
  reporting: Reporting,
  site: ErrorSite,
): Promise<Failure> {
  try {
    const told = deliberateIn(error) as Deliberate
    const data = await writer.write(told.data)
    if (isServerFault(told.code)) reporting.report(error, site)
    const headers = { ...told.headers, [DECLARED]: 'true', ...writer.headers }
    return { ...told, data, stack: stackOf(error, reporting), headers }
  } catch (misfit) {
    return failureOf(error instanceof DeclaredError ? misfit : error, reporting, site)
  }
}
