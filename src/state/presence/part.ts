import type { PresencePart } from '../../platforms/cloudflare/key-object-class.ts'
import { familyKey, type TopicAddress } from '../core/definition.ts'
import type { Hub } from '../core/key-object.ts'
import { request } from '../core/request.ts'
import type { Roster } from './members.ts'
import { Attendance, type Definition, isAttended, type Joining } from './open-presence.ts'

/** What can be asked of a key's object, and what it answers. */
interface Requests {
  join: [Joining, Roster]
  leave: [{ seat: string }, undefined]
  update: [{ id: string; patch: unknown }, boolean]
  roster: [{ seat?: string }, Roster | undefined]
}

type Request = { [Kind in keyof Requests]: { kind: Kind; presence: string } & Requests[Kind][0] }[keyof Requests]

/** The presences of this module, for their objects. */
export const definitions = /* @__PURE__ */ new Map<string, Definition>()

export function askKey<Kind extends keyof Requests>(
  env: unknown,
  address: TopicAddress,
  kind: Kind,
  given: Requests[Kind][0],
): Promise<Requests[Kind][1]> {
  const asked = { ...given, kind, presence: familyKey(address) }
  return request(env, address, (stub, depth) => stub.presence(asked, depth)) as Promise<never>
}

/** Any topic object gets this part, and one whose key is a topic's never opens it. */
export function presencePart(hub: Hub, state: DurableObjectState): PresencePart {
  let attendance = isAttended(state.storage.kv) ? new Attendance(hub, state) : undefined

  function serve(asked: Request): unknown {
    if (asked.kind === 'leave') return attendance?.leave(asked.seat)
    const definition = definitions.get(asked.presence)
    if (!definition) {
      throw new TypeError(
        `Define ${asked.presence} at the top level of a module, in the Worker that exports TopicObject`,
      )
    }
    attendance ??= new Attendance(hub, state)
    attendance.prepare(definition)
    if (asked.kind === 'join') return attendance.join(asked, definition)
    if (asked.kind === 'update') return attendance.update(asked.id, asked.patch, definition)
    return attendance.roster(asked.seat)
  }

  return { serve, unlinked: (seat) => attendance?.leave(seat) }
}
