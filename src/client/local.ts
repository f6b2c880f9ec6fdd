import { isLastReply, type Message } from '../messages/message.ts'
import type { App } from '../router/procedure.ts'
import type { AppOf, Router } from '../router/router.ts'
import type { ClientRequest, Dispatcher } from './dispatcher.ts'
import type { ClientOptions } from './options.ts'
import { createClient } from './preset.ts'
import type { Client } from './typed.ts'

type Shared =
  'transport' | 'headers' | 'clientVersion' | 'timeout' | 'orderTimeout' | 'retry' | 'interceptors' | 'onError'

/** What the client needs of a recorder. It hears of each request, and then of what comes back. */
export interface CallWatcher {
  '~watch'(
    router: Pick<Router, 'procedures'>,
    request: ClientRequest,
  ): { reply(reply: Message): void; cookie(cookie: string): void }
}

export interface LocalClientOptions<A extends App = App> extends Pick<ClientOptions, Shared> {
  /** What handlers get as `env`. */
  env?: A['Bindings']
  /** The first `ctx`. */
  ctx?: A['Context']
  waitUntil?: (work: Promise<unknown>) => void
  /** Gets each cookie that a procedure sets. */
  setCookie?: (cookie: string) => void
  /** Keeps the calls as examples. `createRecorder` from `edgemux/describe` makes one. */
  recorder?: CallWatcher
}

/** A call's body, as the HTTP adapter would give it to the router. */
function uploadOf({ upload: body, headers }: ClientRequest) {
  if (body === undefined) return undefined
  const blob = (body as ReadableStream).getReader ? undefined : new Blob([body as BlobPart])
  const reader = (blob?.stream() ?? (body as ReadableStream<Uint8Array>)).getReader()
  if (blob) headers['content-length'] = `${blob.size}`
  return {
    type: headers['content-type'],
    length: blob?.size,
    isTaken: false,
    async read() {
      const { done, value } = await reader.read()
      if (!done && !ArrayBuffer.isView(value)) throw new TypeError('A body is a stream of Uint8Array')
      return value
    },
    discard: () => void reader.cancel().catch(() => {}),
  }
}

/**
 * Makes a client that calls a router in the same process, through its middleware, validation and JSON. Its headers are
 * trusted as an HTTP request's are, so a server-rendered page can pass its `cookie` on.
 *
 * @example
 * const client = createLocalClient(router, { env })
 */
export function createLocalClient<T, Transport extends string>(
  router: Router<T, Transport>,
  { env, ctx, waitUntil, setCookie: onCookie, recorder, ...options }: LocalClientOptions<AppOf<T>> = {},
): Client<Router<T, Transport>> {
  const dispatcherOf = (transport: string): Dispatcher => ({
    carriesFiles: true,
    dispatch(request, receiver) {
      const { headers } = request
      const isNotification = request.id === undefined
      if (isNotification) receiver.message({ type: 'SUCCESS' })
      const header = (name: string) => (Object.hasOwn(headers, name) ? headers[name] : undefined)
      const upload = uploadOf(request)
      const watch = recorder?.['~watch'](router, request)
      const setCookie = (cookie: string): void => {
        watch?.cookie(cookie)
        onCookie?.(cookie)
      }
      const send = (reply: Message): void => {
        watch?.reply(reply)
        if (isLastReply(reply) && !(reply.raw && upload?.isTaken)) upload?.discard()
        receiver.message(reply)
      }
      const caller = { transport, env, ctx, waitUntil, setCookie, header, send, carriesFiles: () => true }
      const call = router.dispatch({ ...request, path: undefined, upload }, caller)
      if (!upload) return call
      return {
        cancel() {
          call.cancel()
          upload.discard()
        },
      }
    },
  })
  const transports = new Set(['http', 'ws', ...router.procedures.flatMap((procedure) => procedure.transports)])
  const dispatchers = Object.fromEntries([...transports].map((name) => [name, dispatcherOf(name)]))
  return createClient({ ...options, baseUrl: 'http://localhost', dispatchers })
}
