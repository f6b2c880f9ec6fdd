import type { Context } from 'hono'
import type { StatusCode } from 'hono/utils/http-status'
import type { Attached } from '../../messages/bytes/attached.ts'
import { DECLARED, ENCODED_LAST_EVENT_ID, TRANSPORTS, TYPES } from '../../messages/headers.ts'
import type { Message, MessageHeaders } from '../../messages/message.ts'
import type { Caller, Dispatched, RpcRequest } from '../../router/adapter.ts'
import { failureIn, failureReply } from '../../router/failure-reply.ts'
import type { Router } from '../../router/router.ts'
import type { ProcedureInfo } from '../../router/table.ts'
import { decodeComponent } from '../../schema/values/query.ts'
import { keptPrivate } from '../caching.ts'
import { keepAlive, waitUntil } from '../lifetime.ts'
import { statusOf } from '../status.ts'
import { createEventStream, type EventStream } from './event-stream.ts'
import type { HttpFeature } from './feature.ts'

/** A page on another origin can read only the headers that are exposed to it. */
const EXPOSED = `${TYPES}, ${DECLARED}, ${TRANSPORTS}, heartbeat-interval`

function lastEventIdOf(headers: Headers): string | null {
  const encoded = headers.get(ENCODED_LAST_EVENT_ID)
  if (encoded) return decodeComponent(encoded)
  const id = headers.get('last-event-id')
  try {
    // An EventSource sends UTF-8, which Node gives us a byte to a character and workerd has decoded already.
    return id && decodeURIComponent(escape(id))
  } catch {
    return id
  }
}

/** One HTTP request's end of a call: it turns the replies into a response. */
export class HttpCaller implements Caller {
  readonly transport = 'http'
  readonly '~since' = Date.now()
  readonly env: unknown
  ctx: object | undefined
  /** Set once the request is known to be for one. */
  procedure: ProcedureInfo | undefined
  readonly #router: Router
  readonly #c: Context
  readonly #features: readonly HttpFeature[]
  #call: Dispatched | undefined
  #events: EventStream | undefined
  #response: Response | undefined
  #resolve: ((response: Response) => void) | undefined

  constructor(router: Router, c: Context, features: readonly HttpFeature[] = []) {
    this.#router = router
    this.#features = features
    this.#c = c
    this.env = c.env
  }

  call(request: RpcRequest): Response | Promise<Response> {
    const call = this.#router.dispatch(request, this)
    if (this.#response) return this.#response
    this.#call = call
    return new Promise((resolve) => {
      const release = keepAlive()
      this.#resolve = (response) => {
        release()
        resolve(response)
      }
      const { signal } = this.#c.req.raw
      const leave = (): void => {
        call.cancel()
        this.#events?.write({ type: 'ES_END' })
        this.#resolve?.(new Response(null, { status: 499 }))
      }
      if (signal.aborted) leave()
      else signal.addEventListener('abort', leave)
    })
  }

  refuse(error: unknown, headers?: MessageHeaders): Response {
    const failure = this.#router['~failureOf'](error, { transport: 'http' })
    return this.#responseTo(failureReply(failure, { headers: headers ?? failure.headers }))
  }

  send(message: Message): void {
    if (this.#events) return void this.#events.write(message)
    this.#response = this.#responseTo(message)
    this.#resolve?.(this.#response)
  }

  header(name: string): string | null {
    const { headers } = this.#c.req.raw
    return name === 'last-event-id' ? lastEventIdOf(headers) : headers.get(name)
  }

  carriesFiles(files: readonly Attached[] = []): boolean {
    return !this.procedure?.stream && this.#features.some((feature) => feature.carriesFiles?.(this.#c, files))
  }

  setCookie(cookie: string): void {
    this.#c.header('set-cookie', cookie, { append: true })
  }

  waitUntil(work: Promise<unknown>): void {
    waitUntil(this.#c, work)
  }

  #responseTo(message: Message): Response {
    return keptPrivate(this.#c, this.#write(message))
  }

  #write(message: Message): Response {
    const c = this.#c
    const { type, body = null } = message
    if ((message.headers || type === 'ES_START') && c.req.raw.headers.has('origin')) {
      c.header('access-control-expose-headers', EXPOSED, { append: true })
    }
    if (type === 'ES_START') return this.#startStream(message)
    const status = (type === 'SUCCESS' ? (this.procedure?.status ?? 200) : statusOf(failureIn(message))) as StatusCode
    for (const feature of this.#features) {
      const response = feature.respond?.(c, message, status)
      if (response) return response
    }
    return c.newResponse(body, status, { 'content-type': 'application/json', ...message.headers })
  }

  #startStream(start: Message): Response {
    const { heartbeatInterval } = this.#router
    const { 'event-id': _sentAsField, ...headers } = start.headers ?? {}
    if (heartbeatInterval) headers['heartbeat-interval'] = `${heartbeatInterval}`
    const events = createEventStream(this.#call as Dispatched, heartbeatInterval)
    this.#events = events
    events.write(start)
    // Hono drops the body of an answer to HEAD without cancelling it, so nothing else would end the stream.
    const isHead = this.#c.req.method === 'HEAD'
    if (isHead) void events.body.cancel()
    return this.#c.newResponse(isHead ? null : events.body, 200, {
      'content-type': 'text/event-stream',
      // Compression would hold events back.
      'cache-control': 'private, no-cache, no-transform',
      ...headers,
    })
  }
}
