import type { Warn } from './callbacks.ts'
import type { CallOptions, ClientOptions, StreamOptions, UploadOptions } from './options.ts'

/** What `typeof` may say of each option. */
type Forms<Options> = Record<keyof Options, string>

const SHARED: Forms<Omit<CallOptions, 'signal'>> = {
  transport: 'string',
  headers: 'object or function',
  timeout: 'number',
  retry: 'number',
  fetch: 'function',
}

export const CALL_FORMS: Forms<StreamOptions & UploadOptions> = {
  ...SHARED,
  signal: 'object',
  lastEventId: 'string',
  restart: 'boolean',
  body: 'string or object',
  contentType: 'string',
}

export const CLIENT_FORMS: Forms<ClientOptions> = {
  ...SHARED,
  baseUrl: 'string or object',
  wsConnectionUrl: 'string or object',
  batch: 'boolean',
  clientVersion: 'string',
  connectTimeout: 'number',
  orderTimeout: 'number',
  backoff: 'object',
  interceptors: 'object',
  onError: 'function',
  onFallback: 'function',
  WebSocket: 'function',
  dispatchers: 'object',
}

/**
 * Names each option that would otherwise be lost without a word. It only warns, since libraries pass second arguments
 * of their own to a procedure that is given to them as a callback.
 */
export function checkOptions(options: object, forms: Record<string, string>, of: string, warn: Warn): void {
  for (const name in options) {
    const value: unknown = options[name as never]
    const form = forms[name]
    if (value === undefined || value === null) continue
    if (!form) warn(`${of} has no option "${name}"`)
    else if (!form.includes(typeof value) || Number.isNaN(value)) warn(`The option "${name}" takes the type ${form}`)
  }
}
