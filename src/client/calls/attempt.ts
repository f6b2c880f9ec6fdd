import { noAnswer } from '../../messages/error.ts'
import type { MessageHeaders } from '../../messages/message.ts'
import { unsendable } from '../../messages/replies.ts'
import type { ClientRequest } from '../dispatcher.ts'
import { overlay, readHeaders, writeHeaders } from '../headers.ts'
import type { CallHooks } from '../hooks.ts'
import type { GivenHeaders, HeadersOption, Outgoing } from '../options.ts'
import type { Session } from '../session.ts'
import { setLimit, type Timer } from '../timing.ts'
import type { Place } from './line.ts'
import type { Plan } from './plan.ts'
import { type EventSink, Request, type RequestOwner, type Settlers } from './request.ts'

/** What may differ from one attempt to the next. */
interface Route {
  transport: string
  patient: boolean
  retries: boolean
  sink: EventSink | undefined
  /** Hears that the server has started a stream or taken a two-way call. */
  onStart: (() => void) | undefined
}

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === 'function'

/** Whether headers have to be waited for. */
const isDeferred = (headers: HeadersOption | undefined): boolean => typeof headers === 'function' || isThenable(headers)

/** One try at a call: its headers, its interceptors, its turn in the line and its request, within its timeout. */
export class Attempt implements RequestOwner {
  readonly sink: EventSink | undefined
  readonly hooks: readonly CallHooks[]
  readonly signal: AbortSignal | undefined
  /** Those of the last `FAILURE`, which say what to do about it. */
  failureHeaders: MessageHeaders | undefined
  readonly #session: Session
  readonly #plan: Plan
  readonly #route: Route
  /** An interceptor may make several. */
  readonly #requests: Request[] = []
  #settlers: Settlers | undefined
  #place: Place | undefined
  #timer: Timer
  #released: { reason: unknown } | undefined

  constructor(session: Session, plan: Plan, route: Route) {
    this.#session = session
    this.#plan = plan
    this.#route = route
    this.sink = route.sink
    this.hooks = session.hooks
    this.signal = plan.signal
  }

  run(): Promise<unknown> {
    const { options, line } = this.#session
    const { name, headers, timeout = options.timeout } = this.#plan
    const mustAsk = isDeferred(options.headers) || isDeferred(headers)
    if (mustAsk || options.interceptors?.length || !line.isEmpty) this.#place = line.join(name)
    if (timeout) this.#timer = setLimit(timeout, () => this.fail(noAnswer('timeout', `No answer within ${timeout} ms`)))

    return new Promise((resolve, reject) => {
      const settlers = { resolve, reject }
      this.#settlers = settlers
      if (mustAsk) this.#ask(settlers).catch(reject)
      else this.#begin(options.headers as GivenHeaders, headers as GivenHeaders, settlers)
    })
  }

  fail(reason: unknown): void {
    this.#settlers?.reject(reason)
    this.release(reason)
  }

  /** Nothing is sent after this, however late its headers or interceptors are. What is under way fails with `reason`. */
  release(reason?: unknown): void {
    if (this.#released) return
    this.#released = { reason }
    clearTimeout(this.#timer)
    this.#session.line.leave(this.#place)
    for (const request of this.#requests) request.cancel(reason)
  }

  started(): void {
    clearTimeout(this.#timer)
    this.#route.onStart?.()
  }

  async #ask(settlers: Settlers): Promise<void> {
    const { options, line } = this.#session
    const ask = (headers: HeadersOption | undefined) =>
      typeof headers === 'function' ? line.runHook(headers) : headers
    // Most functions answer at once, and their calls then leave at once.
    let shared = ask(options.headers)
    if (isThenable(shared)) shared = await shared
    let own = ask(this.#plan.headers)
    if (isThenable(own)) own = await own
    this.#begin(shared, own, settlers)
  }

  #begin(shared: GivenHeaders | undefined, own: GivenHeaders | undefined, settlers: Settlers): void {
    const { name, params, method } = this.#plan
    const { clientVersion } = this.#session.options
    let headers: Outgoing['headers']
    try {
      headers = overlay({ 'client-version': clientVersion, ...readHeaders(shared) }, readHeaders(own))
    } catch (cause) {
      throw unsendable(cause)
    }
    this.#intercept({ name, params, transport: this.#route.transport, method, headers }, 0, settlers)
  }

  #intercept(call: Outgoing, depth: number, settlers: Settlers): void {
    const { options, line } = this.#session
    const interceptor = options.interceptors?.[depth]
    if (this.#released) return void settlers.reject(this.#released.reason)
    if (!interceptor) return void this.#send(call, settlers)

    const next = (changes?: object): Promise<unknown> =>
      new Promise((resolve, reject) => this.#intercept({ ...call, ...changes }, depth + 1, { resolve, reject }))
    line.runHook(async () => interceptor({ ...call, next })).then(settlers.resolve, settlers.reject)
  }

  #send(call: Outgoing, settlers: Settlers): void {
    const { dispatchers, line } = this.#session
    const { transport } = this.#route
    const dispatcher = dispatchers[transport]
    let request: Request
    try {
      const message = this.#messageOf(call)
      if (!dispatcher) throw new TypeError(`No transport "${transport}"`)
      if (message.files && !dispatcher.carriesFiles) {
        throw new TypeError(`The transport "${transport}" cannot carry bytes or files`)
      }
      request = new Request(message, this, settlers)
    } catch (cause) {
      return void settlers.reject(unsendable(cause))
    }
    this.#requests.push(request)
    if (this.#place) line.atTurn(this.#place, () => request.send(dispatcher))
    else request.send(dispatcher)
  }

  #messageOf({ name, params, headers: given, method, path }: Outgoing): ClientRequest {
    const headers = writeHeaders(readHeaders(given))
    // Last, so that no header from before the latest event can send the stream back.
    const cursor = this.sink?.cursor ?? this.#plan.lastEventId
    if (cursor) Object.assign(headers, writeHeaders({ 'last-event-id': cursor }))
    const { body, files } = this.#session.write(params)
    const request: ClientRequest = {
      type: 'CALL',
      procedure: name,
      id: this.#plan.isNotification ? undefined : this.#session.nextRequestId(),
      headers,
      body,
      credit: this.sink?.expect(),
      method,
      path,
      patient: this.#route.patient,
    }
    if (files) request.files = files
    if (this.#route.retries) request['~retries'] = true
    if (this.#plan.fetch) request.fetch = this.#plan.fetch
    this.#plan['~complete']?.(request, this.#route.transport)
    for (const hooks of this.hooks) hooks.request?.(request, this.#plan, this.#route.transport)
    return request
  }
}
