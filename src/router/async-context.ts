/**
 * Prepares `work` to run once, later, in the asynchronous context of now, so that `AsyncLocalStorage` and spans reach it.
 * A promise's callback runs in the context in which it was added, so this needs no `node:async_hooks`.
 */
export function inThisContext<Given = void>(work: (given: Given) => unknown): (given: Given) => Promise<unknown> {
  let start: (given: Given) => void
  const done = new Promise<Given>((resolve) => {
    start = resolve
  }).then(work)
  return (given) => {
    start(given)
    return done
  }
}

/** An `env` may have a function under this key, which each of its calls is run in. The local platform's does. */
export const AROUND_CALL = Symbol.for('edgemux.around-call')

type Around = <Call>(env: unknown, run: (call: Call) => void, call: Call) => void

export function aroundCall<Call>(env: unknown, run: (call: Call) => void, call: Call): void {
  const around = (env as { [AROUND_CALL]?: Around } | undefined)?.[AROUND_CALL]
  if (around) around(env, run, call)
  else run(call)
}
