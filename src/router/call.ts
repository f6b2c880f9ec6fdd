import { RpcError } from '../messages/error.ts'
import { checkHeader } from '../messages/headers.ts'
import type { Message, MessageHeaders } from '../messages/message.ts'
import type { Written } from '../schema/values/writer.ts'
import type { Caller, Dispatched, RpcRequest, Snapshot } from './adapter.ts'
import { declaredFailureOf, type ErrorSite, failureOf, type Reporting } from './failure.ts'
import type { Limits } from './limits.ts'
import type { Pump } from './pump.ts'
import type { Entry } from './table.ts'

export interface Settings extends Reporting {
  limits: Limits
}

/** Headers that only a browser or a proxy may vouch for. A page's script could put anything in a message. */
const VOUCHED = /^(cookie|origin|host|forwarded|x-real-ip|true-client-ip|(cf|sec|x-forwarded)-.*)$/

/** Headers that the protocol or HTTP's framing owns. */
const RESERVED = /^(req-id|event-id|heartbeat-interval|content-(type|length|encoding)|transfer-encoding|edgemux-.*)$/

/** One call from its request to its last reply. It ends once: with a reply, or by being cancelled. */
export class Call implements Dispatched {
  readonly settings: Settings
  readonly entry: Entry
  readonly request: RpcRequest
  readonly caller: Caller
  ended = false
  /** Events that a stream may still send. */
  credit: number
  pump: Pump | undefined
  #headers: MessageHeaders | undefined
  #controller: AbortController | undefined
  #cutShort = false

  constructor(settings: Settings, entry: Entry, request: RpcRequest, caller: Caller) {
    this.settings = settings
    this.entry = entry
    this.request = request
    this.caller = caller
    this.credit = request.credit ?? Number.POSITIVE_INFINITY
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
    const settled = Promise.resolve(work).catch((error) => this.report(error))
    this.caller.waitUntil?.(settled)
  }

  /** Reports an error that no reply will carry. Giving up after a cancellation is no error. */
  report(error: unknown): void {
    const gaveUp = this.#cutShort && (error instanceof RpcError || (error as Error | undefined)?.name === 'AbortError')
    if (!gaveUp) this.settings.report(error, this.#site)
  }

  /** The headers of a reply: `own`, and those that the procedure set. */
  headersWith(own: MessageHeaders | undefined): MessageHeaders | undefined {
    return this.#headers ? { ...own, ...this.#headers } : own
  }

  succeed(body: Written): void {
    if (this.ended) return
    if (this.pump) return void this.waitUntil(this.pump.run())
    this.ended = true
    const headers = this.headersWith(this.entry.response.headers)
    this.caller.send({ type: 'SUCCESS', procedure: undefined, id: this.request.id, headers, body })
  }

  fail(error: unknown): void {
    if (this.ended) return void this.report(error)
    const writer = error instanceof RpcError && this.entry.errors.get(error.code)
    if (!writer) this.#sendFailure(failureOf(error, this.settings, this.#site))
    else void declaredFailureOf(error, writer, this.settings, this.#site).then((reply) => this.#sendFailure(reply))
  }

  #sendFailure(failure: Message): void {
    if (this.ended) return
    const { id } = this.request
    this.ended = true
    this.caller.send({ ...failure, id, headers: this.headersWith(failure.headers) })
    if (this.pump?.started) this.caller.send({ type: 'ES_END', id, headers: { reason: 'failed' } })
    if (this.pump) this.abort()
  }

  cancel(): void {
    if (this.ended) return
    this.ended = true
    this.abort()
  }

  /** Tells whatever still runs for this call to stop. */
  abort(): void {
    this.#cutShort = true
    this.#controller?.abort()
    this.pump?.stop()
  }

  grant(events: number): void {
    this.credit += events
    this.pump?.wake()
  }

  snapshot(): Snapshot | undefined {
    return this.ended ? undefined : this.pump?.snapshot()
  }
}
