import { isOnWorkers } from './ws/upgrade.ts'

/** A reason to doubt a connection, or to try one again. `return` is a page's return from the background. */
export type NetworkHint = 'online' | 'offline' | 'return'

type Listener = (hint: NetworkHint) => void

/** Milliseconds in which a connection that is in doubt has to show life. */
export const PROOF_TIME = 3000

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

/** Passes on what a browser says of its network and of the page, until the function that this returns is called. */
export function watchNetwork(listener: Listener): () => void {
  if (!globalThis.addEventListener || isOnWorkers()) return () => {}
  if (!listeners.size) wire('addEventListener')
  listeners.add(listener)
  return () => {
    if (listeners.delete(listener) && !listeners.size) wire('removeEventListener')
  }
}
