import type { Warn } from '../../client/callbacks.ts'
import type { ClientFeature } from '../../client/client.ts'
import type { CallOptions, ClientOptions, StreamOptions, UploadOptions } from '../../client/options.ts'
import { VOUCHED } from '../../messages/headers.ts'

/** What `typeof` may say of each option. */
type Forms<Options> = Record<keyof Options, string>

const SHARED: Forms<Omit<CallOptions, 'signal'>> = {
  transport: 'string',
  headers: 'object or function',
  timeout: 'number',
  retry: 'number',
  fetch: 'function',
}

const CALL_FORMS: Forms<StreamOptions & UploadOptions> = {
  ...SHARED,
  signal: 'object',
  lastEventId: 'string',
  restart: 'boolean',
  body: 'string or object',
  contentType: 'string',
}

const CLIENT_FORMS: Forms<ClientOptions> = {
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
function checkOptions(options: object, forms: Record<string, string>, of: string, warn: Warn): void {
  for (const name in options) {
    const value: unknown = options[name as never]
    const form = forms[name]
    if (value === undefined || value === null) continue
    if (!form) warn(`${of} has no option "${name}"`)
    else if (!form.includes(typeof value) || Number.isNaN(value)) warn(`The option "${name}" takes the type ${form}`)
  }
}

/** Warns of options and headers that would be lost without a word. */
export const warnings = (): ClientFeature => ({
  '~hooks'({ options, warn }) {
    checkOptions(options, CLIENT_FORMS, 'A client', warn)
    /** The headers that have been looked at, by transport. A custom one may carry any. */
    const checked: Record<string, Set<string> | undefined> = { http: new Set(), ws: new Set() }
    for (const name in options.dispatchers) checked[name] = undefined

    function checkHeader(name: string, transport: string): void {
      if (transport === 'ws') {
        if (VOUCHED.test(name)) warn(`Over a socket, the server takes the header ${name} from the upgrade alone`)
      } else if (!new Request('http://a', { headers: { [name]: '1' } }).headers.has(name)) {
        warn(`A page cannot send the header ${name}`)
      }
    }

    return {
      plan: (_plan, given) => checkOptions(given, CALL_FORMS, 'A call', warn),
      request({ headers }, _plan, transport) {
        const seen = checked[transport]
        for (const name in headers) {
          if (!seen || seen.has(name)) continue
          seen.add(name)
          checkHeader(name, transport)
        }
      },
    }
  },
})
