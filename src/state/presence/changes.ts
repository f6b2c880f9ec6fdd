/** A member's new value as JSON, or `null` for one who has left. An entry of a presence's log is a list of these. */
export type Change = [id: string, json: string | null]

/** Writes a `PresenceEvent`, without parsing any member. */
export function eventOf(changes: Iterable<Change>, reset: boolean): string {
  const members: string[] = []
  const left: string[] = []
  for (const [id, json] of changes) {
    if (json === null) left.push(id)
    else members.push(`{"id":${JSON.stringify(id)},"value":${json}}`)
  }
  return `{"reset":${reset},"members":[${members.join(',')}],"left":${JSON.stringify(left)}}`
}
