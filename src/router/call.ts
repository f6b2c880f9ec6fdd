import { isError, RpcError } from '../messages/error.ts'
import type { Message, MessageHeaders } from '../messages/message.ts'
import type { Caller, Dispatched, RpcRequest, Snapshot } from './adapter.ts'
import { checkReplyHeader, requestHeader } from './call-headers.ts'
import { type Ending, EndListeners, type Outcome } from './ending.ts'
import type { Entry } from './entries.ts'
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
import type { CallPart, FeatureOf } from './feature.ts'
import type { Limits } from './limits.ts'
import type { Procedure } from './procedure.ts'
import { Pump, type PumpOwner } from './pump.ts'
import { type ReplyBody, replyOf } from './reply-body.ts'
import { Interruption, PlannedInterruption } from './source.ts'
import { isOutOfSubrequests } from './subrequests.ts'
import type { ProcedureInfo } from './table.ts'

export type RouterFeature = FeatureOf<ProcedureInfo, Call>

export interface Settings extends Reporting {
  limits: Limits
  entryFor(procedure: Procedure): Entry | undefined
  /** Runs a call that the handler or middleware of `outer` makes. */
  runWithin(outer: Call, entry: Entry, request: RpcRequest, caller: Caller): Call
}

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
  /** How many calls lie around this one. A client's has none. */
  readonly depth: number
  /** The outermost of them, which a client made. */
  readonly root: Call
  /** When what lets it in began to be checked, if it can go on for long or its adapter tells. */
  readonly since: number | undefined
  /** The validated params, once there are any. */
  params: unknown
  /** The validated headers, where the procedure has a schema for them. */
  validHeaders: unknown
  /** One for each feature that its procedure uses, if there are any. */
  readonly parts: readonly CallPart[] | undefined
  /** Only a stream has one. */
  #pump: Pump | undefined
  #state: State = 'running'
  #headers: MessageHeaders | undefined
  #controller: AbortController | undefined
  /** Whether `signal` has fired, or would have if anything had read it. */
  #cutShort = false
  #events = 0
  #failed: { code: number; error: unknown } | undefined
  #listeners: EndListeners | undefined
  /** Settles once middleware and the handler have, if they had to wait. */
  #work: Promise<void> | undefined

  constructor(settings: Settings, entry: Entry, request: RpcRequest, caller: Caller, outer?: Call) {
    this.depth = outer ? outer.depth + 1 : 0
    this.root = outer?.root ?? this
    this.since = caller['~since'] ?? (entry.lasts ? Date.now() : undefined)
    this.settings = settings
    this.entry = entry
    this.request = request
    this.caller = caller
    this.#pump = entry.info.stream ? new Pump(this, request.credit, request['~sizeCredit']) : undefined
    this.parts = entry.uses.length ? entry.uses.map((use) => use.begin(this)) : undefined
  }

  get ended(): boolean {
    return this.#state !== 'running' && this.#state !== 'streaming'
  }

  get '~lasts'(): boolean {
    return this.entry.lasts
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController()
    if (this.#cutShort) this.#controller.abort()
    return this.#controller.signal
  }

  get lastEventId(): string | undefined {
    return this.header('last-event-id') || undefined
  }

  /** What made it fail, if it has. */
  get thrown(): unknown {
    return this.#failed?.error
  }

  get #site(): ErrorSite {
    return { name: this.entry.info.name, transport: this.caller.transport }
  }

  header(name: string): string | undefined {
    return requestHeader(this.request, this.caller, name)
  }

  setHeader(name: string, value: string): void {
    checkReplyHeader(name, value, this.caller)
    if (name === 'set-cookie') this.caller.setCookie?.(value)
    else this.#headers = { ...this.#headers, [name]: value }
  }

  waitUntil(work: Promise<unknown>): void {
    const settled = Promise.resolve(work).catch((error) => this.#report(error))
    this.caller.waitUntil?.(settled)
  }

  /** Takes the promise of middleware and the handler. If the call is cut short, they still have to clean up. */
  follow(work: Promise<void>): void {
    // A socket object lives while it has I/O under way, and would never hibernate for a handler that hangs.
    if (this.caller.host) return
    if (this.#cutShort) this.waitUntil(work)
    else this.#work = work
  }

  onEnd(listener: (ending: Ending) => unknown): void {
    this.#listeners ??= new EndListeners((work) => this.waitUntil(work))
    this.#listeners.add(listener)
    if (this.ended) this.#tellEnding()
  }

  #tellEnding(): void {
    if (!this.#listeners) return
    const { code, error } = this.#failed ?? {}
    const facts = { code: undefined, error: undefined, events: this.#events, params: this.params, parked: !this.ended }
    if (this.#state === 'cancelled' || error instanceof PlannedInterruption) {
      this.#listeners.tell({ ...facts, outcome: 'cancelled' })
    } else {
      this.#listeners.tell({ ...facts, outcome: this.#failed ? 'failure' : 'success', code, error })
    }
  }

  /** Reports an error that no reply will carry. Giving up after a cancellation is no error. */
  #report(error: unknown): void {
    if (isOutOfSubrequests(error)) this.caller['~outOfSubrequests']?.(undefined)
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
  answer(body: ReplyBody): void {
    if (this.ended) return
    if (this.#pump) return void this.waitUntil(this.#pump.run())
    const headers = this.#headersWith(this.entry.response.headers)
    this.#end('success', replyOf('SUCCESS', this.request.id, headers, body))
  }

  /** Goes on with a stream whose caller has had its `ES_START`. */
  restore(snapshot: Snapshot, source: AsyncIterable<unknown>): void {
    this.#state = 'streaming'
    // A deployment may have made the procedure something else since the snapshot was stored.
    this.#pump ??= new Pump(this)
    this.#pump.restore(snapshot, source)
  }

  startStream(cursor: string | undefined): void {
    if (this.#state !== 'running') return
    this.#state = 'streaming'
    const types = this.entry.response.headers
    const headers = this.#headersWith(cursor === undefined ? types : { ...types, 'event-id': cursor })
    this.caller.send({ type: 'ES_START', id: this.request.id, headers })
    // Listeners live in memory, which the host may now lose at any time.
    if (this.#listeners && !this.depth && this.snapshot()) this.#tellEnding()
  }

  sendEvent(body: ReplyBody, eventId: string | undefined): void {
    if (this.#state !== 'streaming') return
    this.#events++
    const headers = eventId === undefined ? undefined : { 'event-id': eventId }
    this.caller.send(replyOf('ES_EVENT', this.request.id, headers, body))
  }

  post(message: Message): void {
    const taker = this.parts?.find((part) => part.post)
    if (taker) taker.post?.(message)
    else this.refuse(new RpcError(400, `${this.entry.info.name} takes no inbound events`))
  }

  /** Fails it for what its caller sent while it ran. No declared error is waited for, so nothing can answer first. */
  refuse(thrown: unknown): void {
    if (this.ended) return
    const error = this.#heedBudget(thrown)
    this.#failWith(failureOf(error, this.settings, this.#site), error)
    this.abort()
  }

  finishStream(): void {
    this.#end('success')
  }

  fail(thrown: unknown): void {
    // Whatever was reading a body that broke off fails too, with an error of its own making.
    if (this.ended) return void (this.parts?.some((part) => part.hasBroken) || this.#report(thrown))
    const error = this.#heedBudget(thrown)
    const code = deliberateCodeOf(error)
    const writer = code !== undefined && this.entry.errors.get(code)
    const failWith = (failure: Failure): void => this.#failWith(failure, error)
    if (!writer) failWith(failureOf(error, this.settings, this.#site))
    else void declaredFailureOf(error, writer, this.settings, this.#site).then(failWith)
  }

  /** Tells the caller if its invocation is out of subrequests, and returns the error that the call is to fail with. */
  #heedBudget(error: unknown): unknown {
    if (!isOutOfSubrequests(error)) return error
    this.caller['~outOfSubrequests']?.(this.request.id)
    // Opened again, a stream is in another invocation.
    return this.#pump ? new Interruption('Out of subrequests: reopen the stream', { cause: error }) : error
  }

  #failWith(failure: Failure, error: unknown): void {
    if (this.ended) return
    this.#failed = { code: failure.code, error }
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
    if (this.parts) for (const part of this.parts) part.end?.(outcome, reply)
    if (reply) this.caller.send(reply)
    if (owesEnd) {
      const reason = outcome === 'success' ? 'done' : 'failed'
      this.caller.send({ type: 'ES_END', id: this.request.id, headers: { reason } })
    }
    // A handler that has thrown has nothing left to stop, but a source may have.
    if (outcome === 'cancelled' || (outcome === 'failure' && this.#pump?.hasSource)) this.abort()
    else this.#pump?.stop()
    this.#tellEnding()
  }

  /** Tells whatever still runs for this call to stop. It does not end the call. */
  abort(): void {
    this.#cutShort = true
    if (this.#work) this.waitUntil(this.#work)
    this.#work = undefined
    this.#controller?.abort()
    if (this.parts) for (const part of this.parts) part.abort?.()
    this.#pump?.stop()
  }

  grant(events: number, size?: number): void {
    this.#pump?.grant(events, size)
  }

  snapshot(): Snapshot | undefined {
    // A part's state is only in memory.
    return this.ended || this.parts ? undefined : this.#pump?.snapshot(this.request.id)
  }
}
