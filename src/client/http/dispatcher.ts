import { sizeOfEvent } from '../../messages/credit.ts'
import { noAnswer, RpcError } from '../../messages/error.ts'
import { SLOWEST_LINK } from '../../messages/frames.ts'
import { ENCODED_LAST_EVENT_ID, RAW } from '../../messages/headers.ts'
import type { Message, MessageHeaders } from '../../messages/message.ts'
import { pathOf } from '../../messages/names.ts'
import { JSON_TYPE } from '../../messages/parse.ts'
import { readFailure } from '../../messages/replies.ts'
import type { ClientRequest, Dispatcher } from '../dispatcher.ts'
import type { ClientTransport, DispatcherOwner } from '../session.ts'
import { connectTimeoutOf, Watchdog } from '../timing.ts'
import { targetOf, urlOf, withoutQuery } from '../url.ts'
import { EventReader } from './events.ts'
import { isOffline, lossOf } from './loss.ts'
import type { Fetching } from './part.ts'

export const NOT_ASCII = /[^ -~]/

/** How a result with bytes comes. A client that cannot read one asks for it too, since base64 would pass for text. */
const FORM = 'multipart/form-data'

function headersOf({ headers: given, credit }: ClientRequest): MessageHeaders {
  const headers: MessageHeaders = { 'content-type': 'application/json' }
  if (!credit) headers.accept = `application/json, ${FORM}, */*`
  for (const [name, value] of Object.entries(given)) {
    // HTTP carries only bytes, and servers differ in how they read those above 127.
    if (!NOT_ASCII.test(value)) headers[name] = value
    else if (name === 'last-event-id') headers[ENCODED_LAST_EVENT_ID] = encodeURIComponent(value)
    else throw new TypeError(`Header ${name} is not ASCII, so HTTP cannot carry it: percent-encode it`)
  }
  return headers
}

/** Anything between us and the app may answer too, with a page of its own or a redirect. */
function isForeign(reply: Message): boolean {
  const { type, headers, body } = reply
  try {
    if (type === 'FAILURE') readFailure(reply)
    else if (body && !JSON_TYPE.test(headers?.['content-type'] ?? '')) JSON.parse(body)
    return false
  } catch {
    return true
  }
}

function foreignError(url: string, status: number, { headers, body }: Message): RpcError {
  const isMisdirected = status < 400 || status === 404 || status === 405
  const from = isMisdirected ? ` from ${withoutQuery(url)}` : ''
  const text = `HTTP ${status || 'redirect'}${from}: ${(headers?.location ?? body)?.slice(0, 200)}`
  return status < 400 ? noAnswer('malformed', text) : new RpcError(status, text)
}

/** Makes each call a request, and reads streams as server-sent events. */
function httpDispatcher({ options, hooks, watchNetwork }: DispatcherOwner): Dispatcher {
  const parts = hooks.flatMap(({ http }) => http ?? [])

  function fetchingOf(request: ClientRequest, url: string): Fetching {
    const { method, body } = request
    // Following a redirect would turn a POST into a GET, or hand its headers to another host.
    const fetching: Fetching = {
      url,
      init: { method: method.toUpperCase(), body, headers: headersOf(request), redirect: 'manual' },
    }
    for (const part of parts) part.send?.(request, fetching)
    return fetching
  }

  async function replyIn(response: Response, headers: MessageHeaders, request: ClientRequest): Promise<Message> {
    if (headers[RAW]) return { type: 'SUCCESS', headers, raw: response }
    for (const part of parts) {
      const reply = part.read?.(response, headers, request)
      if (reply) return reply
    }
    const type = response.ok ? 'SUCCESS' : 'FAILURE'
    if (response.ok && headers['content-type']?.startsWith(FORM)) return { type, headers, files: [] }
    return { type, headers, body: await response.text() }
  }

  return {
    carriesFiles: true,
    dispatch(request, receiver) {
      const { procedure, path = pathOf(procedure), credit } = request
      const ownFetch = request.fetch ?? options.fetch
      const { url, init } = fetchingOf(request, (ownFetch ? targetOf : urlOf)(options.baseUrl, path))
      const controller = new AbortController()
      const watchdog = new Watchdog(() => receiver.error(noAnswer('connection', 'The server went silent')))
      const events = new EventReader(receiver, watchdog, credit ?? 0)
      const connectTimeout = credit && connectTimeoutOf(options)
      // `fetch` shows nothing of an upload's progress.
      if (connectTimeout) watchdog.expectWithin(connectTimeout + sizeOfEvent(request) / SLOWEST_LINK)

      const unwatch = credit ? watchNetwork?.((hint) => events.doubt(hint)) : undefined
      let wasOffline = isOffline(url)

      function cancel(): void {
        unwatch?.()
        watchdog.stop()
        events.stop()
        controller.abort()
      }

      async function exchange(): Promise<void> {
        const send = ownFetch ?? fetch
        const response = await send(url, { ...init, signal: controller.signal })
        wasOffline = false
        const said = Object.fromEntries(response.headers)
        if (response.ok && !said[RAW] && said['content-type']?.includes('event-stream')) {
          if (response.body) await events.read(response.body, said)
          else receiver.error(noAnswer('malformed', 'This fetch cannot read a stream: use the transport ws'))
          return cancel()
        }
        const reply = await replyIn(response, said, request)
        watchdog.stop()
        if (isForeign(reply)) receiver.error(foreignError(url, response.status, reply))
        else receiver.message(reply)
      }

      const ended = exchange().catch((error) =>
        receiver.error(error instanceof RpcError && error.code === 426 ? error : lossOf(url, error, wasOffline)),
      )
      if (unwatch) void ended.then(unwatch)
      return { cancel, grant: (count, size) => events.grant(count, size) }
    },
  }
}

/** Carries each call in a request, and streams as server-sent events. */
export const httpTransport = (): ClientTransport => ({ '~name': 'http', '~create': httpDispatcher })
