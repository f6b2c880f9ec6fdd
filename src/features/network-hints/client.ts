import type { ClientFeature } from '../../client/client.ts'
import type { NetworkHint } from '../../client/network.ts'
import { isOnWorkers } from '../../client/ws/upgrade.ts'

type Listener = (hint: NetworkHint) => void

/** The page is one for all its clients, and so are our listeners on it, however many streams are open. */
const listeners = /* @__PURE__ */ new Set<Listener>()

function hear({ type, persisted }: Event & { persisted?: boolean }): void {
  const isNetwork = type === 'online' || type === 'offline'
  const isBack = type === 'pageshow' ? persisted : globalThis.document?.visibilityState !== 'hidden'
  if (!isNetwork && !isBack) return
  // What a listener opens is too new to be in doubt.
  for (const listener of [...listeners]) if (listeners.has(listener)) listener(isNetwork ? type : 'return')
}

function wire(method: 'addEventListener' | 'removeEventListener'): void {
  const page: EventTarget = globalThis
  for (const type of ['online', 'offline', 'pageshow']) page[method](type, hear)
  for (const type of ['visibilitychange', 'resume']) globalThis.document?.[method]?.(type, hear)
}

function watchNetwork(listener: Listener): () => void {
  if (!globalThis.addEventListener || isOnWorkers()) return () => {}
  if (!listeners.size) wire('addEventListener')
  listeners.add(listener)
  return () => {
    if (listeners.delete(listener) && !listeners.size) wire('removeEventListener')
  }
}

/** Tests connections and ends backoffs as soon as a browser says that its network has changed, or the page is back. */
export const networkHints = (): ClientFeature => ({ '~hooks': () => ({ watchNetwork }) })
