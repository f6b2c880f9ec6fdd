import type { Failure } from '../router/failure.ts'
import { writeFailure } from '../router/failure-reply.ts'

/** Whether a failure's code is an HTTP status, and not a number of the app's own. */
export const isStatus = (code: number): boolean => code >= 400 && code <= 599

export const statusOf = ({ code }: Pick<Failure, 'code'>): number => (isStatus(code) ? code : 500)

export function failureResponse(failure: Failure): Response {
  const headers = { 'cache-control': 'private', ...failure.headers, 'content-type': 'application/json' }
  return new Response(writeFailure(failure), { status: statusOf(failure), headers })
}
