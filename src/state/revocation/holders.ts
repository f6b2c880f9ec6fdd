import type { WatchHost } from '../../platforms/cloudflare/sockets/watching.ts'
import type { Call } from '../../router/call.ts'
import { PlannedInterruption } from '../../router/source.ts'
import type { Connection } from '../../transports/ws/connection.ts'
import type { Parking } from '../core/subscriptions/reader.ts'
import { Watches } from './watches.ts'

const ofStreams = /* @__PURE__ */ new WeakMap<Call, Watches>()

export const revoked = (): Error => new PlannedInterruption('Access must be checked again: reconnect and retry')

/** The watches that cover a client's call. A request that is answered once needs none, as the next is checked anew. */
export function watchesOf(call: Call): Watches | undefined {
  const { caller, entry } = call
  const connection = caller['~connection'] as Connection | undefined
  if (connection) return ofConnection(connection, caller.host as WatchHost | undefined, caller.env)
  return entry.lasts ? ofStream(call) : undefined
}

function ofConnection(connection: Connection, host: WatchHost | undefined, env: unknown): Watches {
  connection.watches ??= new Watches({
    env,
    host,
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
    host: undefined,
    since: call.since,
    calls: () => [call],
    end: () => call.refuse(revoked()),
  })
  ofStreams.set(call, watches)
  call.onEnd(() => watches.release())
  return watches
}

export function restore(connection: Connection, host: WatchHost, env: unknown, parked: readonly Parking[]): boolean {
  return ofConnection(connection, host, env).restore(parked, host)
}
