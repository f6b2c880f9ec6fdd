import type { Change, Note } from './schemas.ts'

/** The notes after a change. Whoever applies a board's changes in order has what its table holds. */
export function applyChange(notes: Note[], change: Change): Note[] {
  if (change.type === 'reset') return change.notes
  if (change.type === 'added') return [change.note, ...notes]
  return notes.filter((note) => note.id !== change.id)
}
