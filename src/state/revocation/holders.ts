import type { Call } from '../../router/call.ts'
import { PlannedInterruption } from '../../router/source.ts'
import type { Connection } from '../../transports/ws/connection.ts'
import type { Position, SocketObjectScope } from '../core/subscriptions/reader.ts'
import { Watches } from './watches.ts'

const ofStreams = /* @__PURE__ */ new WeakMap<Call, Watches>()

export const revoked = (): Error => new PlannedInterruption('Access must be checked again: reconnect and retry')

/** The watches that cover a client's call. A request that is answered once needs none, as the next is checked anew. */
export function watchesOf(call: Call): Watches | undefined {
  const { caller, entry } = call
  const connection = caller['~connection'] as Connection | undefined
  if (connection) return ofConnection(connection, caller.host as SocketObjectScope | undefined, caller.env)
  return entry.lasts ? ofStream(call) : undefined
}

function ofConnection(connection: Connection, socketObject: SocketObjectScope | undefined, env: unknown): Watches {
  connection.watches ??= new Watches({
    env,
    socketObject,
    since: connection.since,
    calls: () => connection.calls.list(),
    end: () => connection.dismiss(),
  })
  if (connection.isClosed) connection.watches.release()
  return connection.watches as Watches
}

function ofStream(call: Call): Watches {
  const known = ofStreams.get(call)
  if (known) return known
  const watches = new Watches({
    env: call.caller.env,
    socketObject: undefined,
    since: call.since,
    calls: () => [call],
    end: () => call.refuse(revoked()),
  })
  ofStreams.set(call, watches)
  call.onEnd(() => watches.release())
  return watches
}

export function restoreWatches(
  connection: Connection,
  socketObject: SocketObjectScope,
  env: unknown,
  saved: readonly Position[],
): boolean {
  return ofConnection(connection, socketObject, env).restore(saved, socketObject)
}
