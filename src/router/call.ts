import { isError, RpcError } from '../messages/error.ts'
import { checkHeader, VOUCHED } from '../messages/headers.ts'
import type { Message, MessageHeaders } from '../messages/message.ts'
import type { Written } from '../schema/values/writer.ts'
import type { Caller, Dispatched, RpcRequest, Snapshot } from './adapter.ts'
import {
  declaredFailureOf,
  deliberateCodeOf,
  type ErrorSite,
  type Failure,
  failureOf,
  isServerFault,
  type Reporting,
} from './failure.ts'
import { failureReply } from './failure-reply.ts'
import type { Limits } from './limits.ts'
import { Pump, type PumpOwner } from './pump.ts'
import type { Entry } from './table.ts'

export interface Settings extends Reporting {
  limits: Limits
}

/** Headers that the protocol or HTTP's framing owns. */
const RESERVED = /^(req-id|event-id|heartbeat-interval|content-(type|length|encoding)|transfer-encoding|edgemux-.*)$/

type Outcome = 'success' | 'failure' | 'cancelled'

/**
 * - `running`: nothing has been sent.
 * - `streaming`: `ES_START` has been sent, so `ES_END` is owed.
 * - An outcome: it has ended, and nothing more is sent.
 */
type State = 'running' | 'streaming' | Outcome

/** One call from its request to its last reply. It sends every reply, and ends once, in `#end`. Others ask it to. */
export class Call implements Dispatched, PumpOwner {
  readonly settings: Settings
  readonly entry: Entry
  readonly request: RpcRequest
  readonly caller: Caller
  /** Only a stream has one. */
  #pump: Pump | undefined
  #state: State = 'running'
  #headers: MessageHeaders | undefined
  #controller: AbortController | undefined
  /** Whether `signal` has fired, or would have if anything had read it. */
  #cutShort = false

  constructor(settings: Settings, entry: Entry, request: RpcRequest, caller: Caller) {
    this.settings = settings
    this.entry = entry
    this.request = request
    this.caller = caller
    this.#pump = entry.info.stream ? new Pump(this, request.credit) : undefined
  }

  get ended(): boolean {
    return this.#state !== 'running' && this.#state !== 'streaming'
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController()
    if (this.#cutShort) this.#controller.abort()
    return this.#controller.signal
  }

  get lastEventId(): string | undefined {
    return this.header('last-event-id') || undefined
  }

  get #site(): ErrorSite {
    return { name: this.entry.info.name, transport: this.caller.transport }
  }

  header(name: string): string | undefined {
    const { headers } = this.request
    if (headers && Object.hasOwn(headers, name) && !VOUCHED.test(name)) return headers[name]
    return this.caller.header?.(name) ?? undefined
  }

  setHeader(name: string, value: string): void {
    checkHeader(name, value)
    if (RESERVED.test(name)) throw new TypeError(`The header ${name} is reserved`)
    if (/[^ -~]/.test(value)) throw new TypeError(`The header ${name} is not ASCII: percent-encode it`)
    if (name !== 'set-cookie') this.#headers = { ...this.#headers, [name]: value }
    else if (this.caller.setCookie) this.caller.setCookie(value)
    else throw new TypeError(`A cookie cannot be set over ${this.caller.transport}: give it transport: 'http'`)
  }

  waitUntil(work: Promise<unknown>): void {
    const settled = Promise.resolve(work).catch((error) => this.#report(error))
    this.caller.waitUntil?.(settled)
  }

  /** Reports an error that no reply will carry. Giving up after a cancellation is no error. */
  #report(error: unknown): void {
    const code = error instanceof RpcError ? error.code : deliberateCodeOf(error)
    const givesUp = code === undefined ? isError(error) && error.name === 'AbortError' : !isServerFault(code)
    if (!(this.#cutShort && givesUp)) this.settings.report(error, this.#site)
  }

  /** The headers of a reply: `own`, and those that the procedure set. */
  #headersWith(own: MessageHeaders | undefined): MessageHeaders | undefined {
    return this.#headers ? { ...own, ...this.#headers } : own
  }

  /** Takes the source that a stream's handler returned. Nothing is read from it before `answer`. */
  holdSource(source: unknown): void {
    this.#pump?.hold(source)
  }

  /** Once the handler and all middleware have returned, sends the response, or lets the stream run. */
  answer(body: Written): void {
    if (this.ended) return
    if (this.#pump) return void this.waitUntil(this.#pump.run())
    const headers = this.#headersWith(this.entry.response.headers)
    this.#end('success', { type: 'SUCCESS', procedure: undefined, id: this.request.id, headers, body })
  }

  /** Goes on with a stream whose caller has had its `ES_START`. */
  restore(snapshot: Snapshot, source: AsyncIterable<unknown>): void {
    this.#state = 'streaming'
    // A deployment may have made the procedure something else since the snapshot was stored.
    this.#pump ??= new Pump(this, snapshot.credit)
    this.#pump.restore(snapshot, source)
  }

  startStream(cursor: string | undefined): void {
    if (this.#state !== 'running') return
    this.#state = 'streaming'
    const types = this.entry.response.headers
    const headers = this.#headersWith(cursor === undefined ? types : { ...types, 'event-id': cursor })
    this.caller.send({ type: 'ES_START', id: this.request.id, headers })
  }

  sendEvent(body: Written, eventId: string | undefined): void {
    if (this.#state !== 'streaming') return
    const headers = eventId === undefined ? undefined : { 'event-id': eventId }
    this.caller.send({ type: 'ES_EVENT', procedure: undefined, id: this.request.id, headers, body })
  }

  finishStream(): void {
    this.#end('success')
  }

  fail(error: unknown): void {
    if (this.ended) return void this.#report(error)
    const code = deliberateCodeOf(error)
    const writer = code !== undefined && this.entry.errors.get(code)
    if (!writer) this.#failWith(failureOf(error, this.settings, this.#site))
    else void declaredFailureOf(error, writer, this.settings, this.#site).then((failure) => this.#failWith(failure))
  }

  #failWith(failure: Failure): void {
    const headers = this.#headersWith(failure.headers)
    this.#end('failure', failureReply(failure, { id: this.request.id, headers }))
  }

  cancel(): void {
    this.#end('cancelled')
  }

  /** The state changes first, because `send` and the signal's listeners may call back into this call. */
  #end(outcome: Outcome, reply?: Message): void {
    if (this.ended) return
    const owesEnd = this.#state === 'streaming' && outcome !== 'cancelled'
    this.#state = outcome
    if (reply) this.caller.send(reply)
    if (owesEnd) {
      const reason = outcome === 'success' ? 'done' : 'failed'
      this.caller.send({ type: 'ES_END', id: this.request.id, headers: { reason } })
    }
    // A handler that has thrown has nothing left to stop, but a source may have.
    if (outcome === 'cancelled' || (outcome === 'failure' && this.#pump?.hasSource)) this.abort()
    else this.#pump?.stop()
  }

  /** Tells whatever still runs for this call to stop. It does not end the call. */
  abort(): void {
    this.#cutShort = true
    this.#controller?.abort()
    this.#pump?.stop()
  }

  grant(events: number): void {
    this.#pump?.grant(events)
  }

  snapshot(): Snapshot | undefined {
    return this.ended ? undefined : this.#pump?.snapshot(this.request.id)
  }
}
