import type { Definition } from '../core/definition.ts'
import type { Part } from '../core/key-object.ts'
import type { Address } from '../core/platform.ts'
import { definitionId } from '../core/registry.ts'
import { request } from '../core/request.ts'
import type { MemberList } from './members.ts'
import { hasMembers, type Joining, OpenPresence, type PresenceDefinition } from './open-presence.ts'

/** What can be asked of a key's object, and what it answers. As in released objects, a `seat` is a stream's name. */
interface Kinds {
  join: [Joining, MemberList]
  leave: [{ seat: string }, undefined]
  update: [{ id: string; patch: unknown }, boolean]
  roster: [{ seat?: string }, MemberList | undefined]
}

type Asked = { [Kind in keyof Kinds]: { kind: Kind; presence: string } & Kinds[Kind][0] }[keyof Kinds]

export interface PresenceRequests {
  presence(asked: unknown, depth?: number): unknown
}

export function askKey<Kind extends keyof Kinds>(
  env: unknown,
  address: Address,
  kind: Kind,
  given: Kinds[Kind][0],
): Promise<Kinds[Kind][1]> {
  const asked = { ...given, kind, presence: definitionId(address) }
  return request<unknown, PresenceRequests>(env, address, (stub, depth) => stub.presence(asked, depth)) as never
}

/** Keeps the members of a presence's keys. */
export const presencePart = (definitionOf: (id: string) => Definition): Part<PresenceRequests> => ({
  requests: ['presence'],
  open(object) {
    let open = hasMembers(object.runtime.storage.kv) ? new OpenPresence(object) : undefined

    function presence(asked: Asked, depth?: number): unknown {
      object.depth.enter(depth)
      if (asked.kind === 'leave') return open?.leave(asked.seat)
      const definition = definitionOf(asked.presence) as PresenceDefinition
      open ??= new OpenPresence(object)
      open.prepare(definition)
      if (asked.kind === 'join') return open.join(asked, definition)
      if (asked.kind === 'update') return open.update(asked.id, asked.patch, definition)
      return open.list(asked.seat)
    }

    return { requests: { presence }, socketClosed: (stream) => stream && open?.leave(stream) }
  },
})
