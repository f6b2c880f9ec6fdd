import { RpcError } from '../../messages/error.ts'
import { CREDIT, SIZE_CREDIT } from '../../messages/headers.ts'
import type { Message } from '../../messages/message.ts'
import type { Caller, Dispatched, RpcRequest, Snapshot } from '../../router/adapter.ts'
import { overLimit } from '../../router/limits.ts'
import type { Router } from '../../router/router.ts'
import { remembered } from '../../schema/remembered.ts'

function creditOf({ headers }: Message, name = CREDIT): number | undefined {
  const credit = headers?.[name]
  if (credit === undefined) return undefined
  if (!/^\d{1,9}$/.test(credit)) throw new RpcError(400, `${name} must be a whole number`)
  return Number(credit)
}

const streamsOf = /* @__PURE__ */ remembered(
  ({ procedures }: Router) =>
    new Set<string | undefined>(procedures.flatMap(({ name, stream }) => (stream ? name : []))),
)

interface UnderWay {
  call: Dispatched
  isStream: boolean
  /** A stream that was restored has none. It is the request that the call holds anyway. */
  opening: RpcRequest | undefined
}

/** Whether `message` opens the same stream again. Of one that was restored, only the procedure is known. */
function repeats(message: Message, { call, isStream, opening }: UnderWay, ignoresHeaders: boolean): boolean {
  if (!opening) return ignoresHeaders && message.procedure === call.snapshot()?.procedure
  if (!isStream || message.procedure !== opening.procedure || message.body !== opening.body) return false
  return ignoresHeaders || JSON.stringify(message.headers) === JSON.stringify(opening.headers)
}

/** The calls and streams under way on one connection. */
export class Calls {
  /** Whether the peer has opened any stream with credit. */
  usesCredit = false
  readonly #router: Router
  readonly #caller: Caller
  readonly #byId = new Map<string, UnderWay>()
  readonly #onMove: ((id: string) => void) | undefined
  /** How many of those in `#byId` are no streams. */
  #unanswered = 0
  #notifications = 0
  #hasDropped = false
  #isClosed = false
  #onDrained: (() => void) | undefined

  /** `onMove` hears of each call that is given credit, or is cancelled. */
  constructor(router: Router, caller: Caller, onMove?: (id: string) => void) {
    this.#onMove = onMove
    this.#router = router
    this.#caller = caller
  }

  /** Throws an `RpcError` for a call that the connection cannot take. `isBasePeer` is for one that uses no extension. */
  start(message: Message, isBasePeer = false): void {
    const { id, procedure } = message
    const { limits } = this.#router
    const owner = id !== undefined && this.#byId.get(id)
    // Arri's client sends the opening of a stream twice when it also opens the socket, and makes its headers anew.
    if (owner && repeats(message, owner, isBasePeer)) return
    if (owner) throw new RpcError(409, 'A call with this req-id is under way')
    // Notifications count apart, since a client cannot know when one has ended.
    if ((id === undefined ? this.#notifications : this.#byId.size) >= limits.maxInFlight) {
      const refusal = overLimit('maxInFlight', limits)
      if (id === undefined) this.reportDropped(refusal.message)
      throw refusal
    }
    if (id === undefined && this.#isStream(procedure)) {
      throw new RpcError(400, 'A stream needs a req-id')
    }
    const credit = creditOf(message)
    if (credit !== undefined) this.usesCredit = true
    const request: RpcRequest =
      credit === undefined ? message : { ...message, credit, '~sizeCredit': creditOf(message, SIZE_CREDIT) }
    if (id === undefined) this.#notifications++
    this.#keep(id, this.#router.dispatch(request, this.#caller), request)
  }

  /** The sender of a notification waits for no reply, so the app has to hear that one cannot run. Once is enough. */
  reportDropped(why: string): void {
    if (!this.#hasDropped) this.#router.report(new Error(`Notifications are being dropped. ${why}`))
    this.#hasDropped = true
  }

  restore(snapshot: Snapshot, source: AsyncIterable<unknown>): void {
    if (snapshot.credit !== undefined) this.usesCredit = true
    this.#keep(snapshot.id, this.#router.restore(snapshot, source, this.#caller))
  }

  #keep(id: string | undefined, call: Dispatched, opening?: RpcRequest): void {
    if (id === undefined || call.ended) return
    // Its handler may have closed the connection.
    if (this.#isClosed) return void call.cancel()
    const isStream = !opening || this.#isStream(opening.procedure)
    if (!isStream) this.#unanswered++
    this.#byId.set(id, { call, isStream, opening })
  }

  #forget(id: string): Dispatched | undefined {
    const underWay = this.#byId.get(id)
    if (!underWay) return undefined
    this.#byId.delete(id)
    if (!underWay.isStream) this.#unanswered--
    return underWay.call
  }

  #isStream(procedure: string | undefined): boolean {
    return streamsOf(this.#router).has(procedure)
  }

  /** Whether a call that is no stream is waiting for its answer. */
  get awaitsAnswer(): boolean {
    return this.#unanswered > 0
  }

  /** How many calls, streams and notifications are under way. */
  get size(): number {
    return this.#byId.size + this.#notifications
  }

  /** The calls and streams under way, without the notifications. */
  list(): Dispatched[] {
    return Array.from(this.#byId.values(), ({ call }) => call)
  }

  /** Forgets a call whose last reply has been sent. */
  finish(id: string | undefined): void {
    if (id !== undefined) this.#forget(id)
    else if (--this.#notifications === 0) this.#onDrained?.()
  }

  grant(message: Message): void {
    const { id = '' } = message
    this.#byId.get(id)?.call.grant(creditOf(message) ?? 0, creditOf(message, SIZE_CREDIT))
    this.#onMove?.(id)
  }

  /** An event for a call that has ended was on its way before its sender could know. */
  post(message: Message): void {
    this.#byId.get(message.id ?? '')?.call.post?.(message)
  }

  cancel(id = ''): void {
    this.#forget(id)?.cancel()
    this.#onMove?.(id)
  }

  /** Cancels the streams, and the calls that last as long. */
  cancelLasting(): void {
    for (const [id, { call }] of this.#byId) {
      if (call['~lasts']) this.cancel(id)
    }
  }

  /** Resolves once the notifications, which need no connection, have run to their end. */
  cancelAll(): Promise<void> {
    this.#isClosed = true
    for (const id of this.#byId.keys()) this.cancel(id)
    return new Promise((resolve) => {
      if (this.#notifications) this.#onDrained = resolve
      else resolve()
    })
  }

  /** Only a stream that can outlive its host's memory has one. */
  snapshot(id: string): Snapshot | undefined {
    return this.#byId.get(id)?.call.snapshot()
  }
}
