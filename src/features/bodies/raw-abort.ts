import type { Exchange } from '../../messages/message.ts'

/** Each exchange lives for as long as the body of its response. */
const exchanges = /* @__PURE__ */ new WeakMap<object, object>()
let registry: FinalizationRegistry<() => void> | undefined

/**
 * Lets a signal stop the body of a raw response, which outlasts its call. Nothing says when a body has been read or
 * dropped, so the listener goes on a signal that follows the caller's, holds nothing, and is removed with the body.
 */
export function abortBodyWith(signal: AbortSignal, { body }: Response, exchange: Pick<Exchange, 'cancel'>): void {
  if (!body) return
  const follower = signal instanceof AbortSignal && AbortSignal.any ? AbortSignal.any([signal]) : signal
  if (typeof WeakRef === 'undefined') return void follower.addEventListener('abort', exchange.cancel, { once: true })
  exchanges.set(body, exchange)
  registry ??= new FinalizationRegistry((remove) => remove())
  registry.register(body, listen(follower, new WeakRef(exchange)))
}

/** A function of its own, so that its closures cannot hold the response. */
function listen(signal: AbortSignal, exchange: WeakRef<Pick<Exchange, 'cancel'>>): () => void {
  const abort = (): void => exchange.deref()?.cancel()
  signal.addEventListener('abort', abort)
  return () => signal.removeEventListener('abort', abort)
}
