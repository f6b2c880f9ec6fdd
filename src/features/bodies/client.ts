import type { ClientFeature } from '../../client/client.ts'
import type { ClientRequest, UploadBody } from '../../client/dispatcher.ts'
import type { HttpPart } from '../../client/http/part.ts'
import type { UploadOptions } from '../../client/options.ts'
import { type AddParams, fitsUrl, withQuery } from '../../client/url.ts'
import { checkHeader, UPLOAD } from '../../messages/headers.ts'
import { abortBodyWith } from './raw-abort.ts'

const spent = /* @__PURE__ */ new WeakSet<ReadableStream>()

const isStream = (body: unknown): body is ReadableStream => !!(body as ReadableStream | undefined)?.getReader

/** A browser that cannot send a stream takes it for text, and would send `[object ReadableStream]`. */
const sendsStreams = (): boolean =>
  !new Request('http://a', { method: 'POST', body: new ReadableStream(), duplex: 'half' } as RequestInit).headers.has(
    'content-type',
  )

/** Not by its class, since it may come from another realm. */
const isBytes = (body: unknown): boolean =>
  ArrayBuffer.isView(body) || / (Blob|File|ArrayBuffer)]/.test({}.toString.call(body))

function checkBody(body: UploadBody): void {
  if (isStream(body)) {
    if (spent.has(body) || body.locked) throw new TypeError('A stream can be sent only once: give a Blob as the body')
    if (!sendsStreams()) throw new TypeError('This browser cannot send a stream: give a Blob as the body')
    spent.add(body)
  } else if (typeof body !== 'string' && !isBytes(body)) {
    throw new TypeError('A body is a Blob, a Uint8Array, an ArrayBuffer, a string or a ReadableStream')
  }
}

/** Gives a request the `body` option of its call. Throws for one that would not arrive as it is. */
function addUpload(request: ClientRequest, { body, contentType }: UploadOptions, transport: string): void {
  if (transport !== 'http' || request.method === 'get' || request.credit) {
    throw new TypeError('A body goes only with a plain call over http')
  }
  if (request.files) throw new TypeError('Beside a body, params go in the URL, and so cannot hold bytes')
  checkBody(body)
  const ownType = typeof body === 'string' ? 'text/plain; charset=utf-8' : (body as Blob).type
  const type = contentType || ownType || 'application/octet-stream'
  checkHeader('content-type', type)
  request.headers['content-type'] = type
  request.headers[UPLOAD] = 'true'
  request.upload = body
}

const httpPartOf = (addParams: AddParams): HttpPart => ({
  send({ upload, procedure, body }, fetching) {
    if (upload === undefined) return
    const url = addParams(fetching.url, body, procedure)
    if (!fitsUrl(url))
      throw new TypeError(
        `The params of ${procedure} make a URL of over 16 kB, and its body leaves them no other place`,
      )
    fetching.url = url
    Object.assign(fetching.init, { body: upload, duplex: 'half' })
  },
})

export const bodiesWith = (addParams: AddParams): ClientFeature => ({
  '~hooks': () => ({
    plan(plan) {
      if (plan.body === undefined) return
      plan.transport ??= 'http'
      if (isStream(plan.body)) plan.retry = 0
      plan['~complete'] = (request, transport) => addUpload(request, plan as UploadOptions, transport)
    },
    read({ raw }, _json, answered) {
      const { signal } = answered.owner
      if (raw && signal) abortBodyWith(signal, raw, { cancel: () => answered.exchange?.cancel() })
      return raw
    },
    http: httpPartOf(addParams),
  }),
})

/** Lets a call send a `body`, and get the response of a `raw` procedure. Both need `httpTransport()`. */
export const bodies = (): ClientFeature => bodiesWith(withQuery)
