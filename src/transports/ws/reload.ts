/** The part of Vite's `import.meta.hot` that tells of new code. */
interface Hot {
  on(event: 'vite:afterUpdate' | 'vite:beforeFullReload', listener: () => void): void
}

const waiting = new Set<() => void>()
let lastReload = 0

function reloaded(): void {
  lastReload = Date.now()
  for (const wake of waiting) wake()
  waiting.clear()
}

function watch(hot: Hot): typeof onReload {
  hot.on('vite:afterUpdate', reloaded)
  hot.on('vite:beforeFullReload', reloaded)
  return (since, listener) => {
    // Vite's event comes in a request of its own, which may not touch our socket. A promise resumes in the one that made it.
    const { promise, resolve } = Promise.withResolvers<void>()
    promise.then(listener)
    if (lastReload > since) resolve()
    waiting.add(resolve)
    return () => waiting.delete(resolve)
  }
}

const { hot } = import.meta as { hot?: Hot }

/**
 * Calls `listener` once, when the Worker's code is newer than the time `since`, and returns a way to stop waiting. It exists
 * only under Vite's dev server, which swaps the code inside a running isolate and leaves open sockets with the old router.
 */
export const onReload: ((since: number, listener: () => void) => () => void) | undefined = hot && watch(hot)
