import { ownTimer } from '../../router/timers.ts'
import type { ObjectRuntime } from '../../state/core/platform.ts'
import { socketObjectOf } from './binding.ts'
import { mayHaveBrokenKeys } from './sqlite.ts'
import { workerSockets } from './worker-sockets.ts'

/** A Durable Object as the state core wants it. */
export const runtimeOf = (state: DurableObjectState, env: unknown): ObjectRuntime => ({
  id: state.id.toString(),
  storage: state.storage,
  sockets: workerSockets(state),
  schedule: ownTimer,
  waitUntil: (work) => state.waitUntil(work),
  exclusively: (work) => state.blockConcurrencyWhile(work),
  abort: (reason) => state.abort(reason),
  reach: (listener) => socketObjectOf(env, listener),
  mayHaveBrokenKeys: () => mayHaveBrokenKeys(state.storage.sql),
})
