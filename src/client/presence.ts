import type { PresenceEvent } from '../messages/presence.ts'

/**
 * The members after an event of a presence's stream, by id. It changes neither argument.
 *
 * @example
 * let members = {}
 * for await (const event of client.join.$stream({ room })) members = applyPresence(members, event)
 */
export function applyPresence<Member>(
  members: Readonly<Record<string, NoInfer<Member>>>,
  event: PresenceEvent<Member>,
): Record<string, Member> {
  // Assigning to an object would take the id `__proto__` for its prototype.
  const next = new Map(event.reset ? [] : Object.entries(members))
  for (const { id, value } of event.members) next.set(id, value)
  for (const id of event.left) next.delete(id)
  return Object.fromEntries(next)
}
