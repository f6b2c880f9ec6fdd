/** What a presence's stream sends. Ids are values and not keys, so that any text can be one. */
export interface PresenceEvent<Member = unknown> {
  /** Whether `members` has all of them, as the first event does. */
  reset: boolean
  /** Those who have joined or changed, each with its whole value. */
  members: { id: string; value: Member }[]
  left: string[]
}
