import type { RawParams } from '../../schema/values/reader.ts'
import type { Match } from './routes.ts'

export const queryOf = (url: string): string => (url.includes('?') && /\?([^#]*)/.exec(url)?.[1]) || ''

/**
 * Whether a request may be from our client, which puts all params in the body, so that a query is its `baseUrl`'s own. It
 * asks for forms in a call, and for no type in a stream.
 */
function isFromClient({ headers }: Request, { procedure }: Match): boolean {
  const accept = headers.get('accept') ?? '*/*'
  return procedure.stream
    ? accept === '*/*' && headers.get('content-type') === 'application/json'
    : accept.includes('multipart/form-data')
}

/** Adds a request's query to what its body gave: as all the params, or beside them. */
export function withQuery(given: RawParams, request: Request, method: string, match: Match): RawParams {
  const query = queryOf(request.url)
  if (!given.body && !given.form && (method !== 'POST' || match.path)) return { query }
  return !query || given.files || isFromClient(request, match) ? given : { ...given, beside: query }
}
