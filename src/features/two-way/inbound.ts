import { sizeOf } from '../../messages/bytes/attached.ts'
import { costOf } from '../../messages/credit.ts'
import { RpcError } from '../../messages/error.ts'
import { CREDIT } from '../../messages/headers.ts'
import type { Message } from '../../messages/message.ts'
import { createQueue } from '../../messages/queue.ts'
import { exceedsBytes } from '../../messages/text.ts'
import type { Call } from '../../router/call.ts'
import type { Outcome } from '../../router/ending.ts'
import type { CallPart } from '../../router/feature.ts'
import { type Limits, overLimit } from '../../router/limits.ts'
import type { Reader } from '../../schema/values/reader.ts'

/** How far a sender may be ahead of the handler: about 1,000 small events, or 256 kB and one event of any size. */
const WINDOW = 256_000

/** Events are read as params are, and their refusals differ only in that word. */
function aboutEvent(refusal: RpcError): RpcError {
  refusal.message = refusal.message
    .replace(/^Invalid params/, 'Invalid inbound event')
    .replace(/^The params are/, 'An inbound event is')
  return refusal
}

/** Owns the events that a two-way call has received and its handler has not read, and the credit of their sender. */
export class Inbound implements CallPart, AsyncIterable<unknown> {
  readonly #call: Call
  readonly #read: Reader
  readonly #limits: Limits
  readonly #queue = createQueue<Message>()
  /** `complete` once the sender has ended its events, and `stopped` once the call has ended. */
  #state: 'open' | 'complete' | 'stopped' = 'open'
  /** Why the events were cut short. A handler must not take that for their end. */
  #cut: { error: unknown } | undefined
  /** What the sender may still send, and what has been read since it was last told. */
  #credit = 0
  #freed = 0

  constructor(call: Call, read: Reader) {
    this.#call = call
    this.#read = read
    this.#limits = call.settings.limits
  }

  extend(context: object): void {
    Object.defineProperty(context, 'inbound', { value: this })
  }

  /** Lets the sender begin. Until middleware and params have passed, a stranger can make us hold nothing. */
  start(): void {
    this.#grant(WINDOW)
  }

  post(message: Message): void {
    if (this.#state === 'stopped') return
    if (message.type === 'END') {
      this.#state = 'complete'
      return void this.#queue.end()
    }
    const fault = this.#faultOf(message)
    if (fault) return void this.#failCall(fault)
    this.#credit -= costOf(message)
    this.#queue.push(message)
  }

  #faultOf({ body = '', files }: Message): RpcError | undefined {
    if (this.#state === 'complete') return new RpcError(400, 'An inbound event came after the end')
    if (this.#credit <= 0) return new RpcError(400, 'An inbound event came without credit')
    return exceedsBytes(body, this.#limits.maxBodyBytes - sizeOf(files))
      ? aboutEvent(overLimit('maxBodyBytes', this.#limits))
      : undefined
  }

  /** Where the call has failed, something may still be reading, and must not take that for the end of the events. */
  end(outcome: Outcome): void {
    if (outcome === 'success') this.#stop()
    else if (outcome === 'failure') this.#call.abort()
  }

  abort(): void {
    this.#stop({ error: this.#call.signal.reason })
  }

  #stop(cut?: { error: unknown }): void {
    if (this.#state === 'stopped') return
    this.#state = 'stopped'
    this.#cut = cut
    this.#queue.buffer.length = 0
    this.#queue.end()
  }

  /** It has no `return`, so a handler may leave a loop and read on in another. */
  [Symbol.asyncIterator](): AsyncIterator<unknown> {
    return { next: () => this.#queue.next().then(({ value }) => this.#deliver(value)) }
  }

  #deliver(event: Message | undefined): IteratorResult<unknown> | Promise<IteratorResult<unknown>> {
    if (this.#cut) throw this.#cut.error
    if (!event) return { done: true, value: undefined }
    this.#freed += costOf(event)
    if (this.#freed >= WINDOW / 2) this.#grant(this.#freed)
    try {
      const value = this.#read(event, this.#limits.maxDepth)
      if (!(value instanceof Promise)) return { done: false, value }
      return value.then(
        (valid) => ({ done: false, value: valid }),
        (error) => this.#refuse(error),
      )
    } catch (error) {
      return this.#refuse(error)
    }
  }

  #refuse(thrown: unknown): never {
    const error = thrown instanceof RpcError ? aboutEvent(thrown) : thrown
    this.#failCall(error)
    throw error
  }

  #failCall(error: unknown): void {
    this.#stop({ error })
    this.#call.refuse(error)
  }

  #grant(credit: number): void {
    this.#freed = 0
    this.#credit += credit
    const { caller, ended, request } = this.#call
    if (ended || this.#state !== 'open') return
    caller.send({ type: 'CREDIT', procedure: request.procedure, id: request.id, headers: { [CREDIT]: `${credit}` } })
  }
}
