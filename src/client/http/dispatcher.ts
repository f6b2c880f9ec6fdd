import { BATCH_TYPE } from '../../messages/batch.ts'
import { noAnswer, RpcError } from '../../messages/error.ts'
import { sizeOf } from '../../messages/files/attached.ts'
import { fromForm, MULTIPART, toForm } from '../../messages/files/form.ts'
import { SLOWEST_LINK } from '../../messages/frames.ts'
import { ENCODED_LAST_EVENT_ID, RAW } from '../../messages/headers.ts'
import type { Message, MessageHeaders } from '../../messages/message.ts'
import { pathOf } from '../../messages/names.ts'
import { JSON_TYPE } from '../../messages/parse.ts'
import { readFailure, tooOldFor } from '../../messages/replies.ts'
import type { Warn } from '../callbacks.ts'
import type { ClientRequest, Dispatcher } from '../dispatcher.ts'
import { watchNetwork } from '../network.ts'
import type { ClientOptions } from '../options.ts'
import { connectTimeoutOf, Watchdog } from '../timing.ts'
import { targetOf, urlOf, withoutQuery, withQuery } from '../url.ts'
import { EventReader } from './events.ts'
import { isOffline, lossOf } from './loss.ts'

export const NOT_ASCII = /[^ -~]/

/** Cloudflare refuses a URL of more than 16 kB. */
const MAX_URL_LENGTH = 16_000

/** How a server that knows no forms refuses one. */
const READ_AS_JSON = /^{"code":400,"message":"The (params are not valid JSON|text cannot be read)/

function headersOf({ headers: given, credit, files }: ClientRequest, method: string): MessageHeaders {
  const headers: MessageHeaders = method === 'get' ? {} : { 'content-type': 'application/json' }
  if (!credit) headers.accept = `application/json, ${MULTIPART}, */*`
  for (const [name, value] of Object.entries(given)) {
    // HTTP carries only bytes, and servers differ in how they read those above 127.
    if (!NOT_ASCII.test(value)) headers[name] = value
    else if (name === 'last-event-id') headers[ENCODED_LAST_EVENT_ID] = encodeURIComponent(value)
    else throw new TypeError(`Header ${name} is not ASCII, so HTTP cannot carry it: percent-encode it`)
  }
  // Only `fetch` knows the boundary of a form.
  if (files) delete headers['content-type']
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

/** Warns of each header that the platform's `fetch` drops, as a browser's does `cookie`. */
function createHeaderCheck(warn: Warn): (headers: MessageHeaders) => void {
  const checked = new Set(['content-type', 'accept'])
  return (headers) => {
    for (const name in headers) {
      if (checked.has(name)) continue
      checked.add(name)
      if (!new Request('http://a', { headers: { [name]: '1' } }).headers.has(name))
        warn(`A page cannot send the header ${name}`)
    }
  }
}

/** Makes each call a request, and reads streams as server-sent events. `addParams` spells the query of a GET. */
export function httpDispatcher(
  options: ClientOptions,
  warn: Warn,
  addParams = (url: string, { body }: ClientRequest): string => withQuery(url, body),
): Dispatcher {
  const checkHeaders = createHeaderCheck(warn)
  return {
    carriesFiles: true,
    dispatch(request, receiver) {
      const { procedure, path = pathOf(procedure), credit, files, upload } = request
      const ownFetch = request.fetch ?? options.fetch
      const address = (ownFetch ? targetOf : urlOf)(options.baseUrl, path)
      let { method } = request
      let url = method === 'get' || upload !== undefined ? addParams(address, request) : address
      if (method === 'get' && (files || url.length > MAX_URL_LENGTH)) {
        // Only a procedure's own path is known to answer POST.
        if (request.path)
          throw new TypeError(
            `The params of ${procedure} ${files ? 'hold bytes, too much' : 'make a URL of over 16 kB, too long'} for a GET`,
          )
        method = 'post'
        url = address
      }
      if (upload !== undefined && url.length > MAX_URL_LENGTH) {
        throw new TypeError(
          `The params of ${procedure} make a URL of over 16 kB, and its body leaves them no other place`,
        )
      }
      const body = method === 'get' ? undefined : request.body
      const headers = headersOf(request, method)
      checkHeaders(headers)

      const controller = new AbortController()
      const watchdog = new Watchdog(() => receiver.error(noAnswer('connection', 'The server went silent')))
      const events = new EventReader(receiver, watchdog, credit ?? 0)
      const connectTimeout = credit && connectTimeoutOf(options)
      // `fetch` shows nothing of an upload's progress.
      if (connectTimeout) watchdog.expectWithin(connectTimeout + ((body?.length ?? 0) + sizeOf(files)) / SLOWEST_LINK)

      const unwatch = credit ? watchNetwork((hint) => events.doubt(hint)) : undefined
      let wasOffline = isOffline(url)

      function cancel(): void {
        unwatch?.()
        watchdog.stop()
        events.stop()
        controller.abort()
      }

      async function exchange(): Promise<void> {
        const send = ownFetch ?? fetch
        const { signal } = controller
        // Following a redirect would turn a POST into a GET, or hand its headers to another host.
        const init: RequestInit = { method: method.toUpperCase(), body, headers, signal, redirect: 'manual' }
        if (files) init.body = toForm(body, files)
        if (upload !== undefined) Object.assign(init, { body: upload, duplex: 'half' })
        const response = await send(url, init)
        wasOffline = false
        const { ok, status } = response
        const said = Object.fromEntries(response.headers)
        if (said[RAW] || said['content-type']?.startsWith(BATCH_TYPE))
          return receiver.message({ type: 'SUCCESS', headers: said, raw: response })
        if (ok && said['content-type']?.includes('event-stream')) {
          if (response.body) await events.read(response.body, said)
          else receiver.error(noAnswer('malformed', 'This fetch cannot read a stream: use the transport ws'))
          return cancel()
        }
        const isForm = ok && said['content-type']?.startsWith(MULTIPART)
        const content = isForm ? await fromForm(await response.formData()) : { body: await response.text() }
        const reply: Message = { type: ok ? 'SUCCESS' : 'FAILURE', headers: said, ...content }
        watchdog.stop()
        if (files && !ok && READ_AS_JSON.test(content.body)) receiver.error(tooOldFor(procedure, 'files'))
        else if (isForeign(reply)) receiver.error(foreignError(url, status, reply))
        else receiver.message(reply)
      }

      const ended = exchange().catch((error) => receiver.error(lossOf(url, error, wasOffline)))
      if (unwatch) void ended.then(unwatch)
      return { cancel, grant: (count, size) => events.grant(count, size) }
    },
  }
}
