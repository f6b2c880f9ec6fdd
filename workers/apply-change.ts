import type { Change, Note } from './schemas.ts'

/** The notes after a change. Whoever applies a board's changes in order has what its table holds. */
export function applyChange(notes: Note[], change: Change): Note[] {
  switch (change.type) {
    case 'reset':
      return change.notes
    case 'added':
      return [change.note, ...notes]
    case 'updated':
      return notes.map((note) => (note.id === change.note.id ? change.note : note))
    case 'token':
      return notes.map((note) => (note.id === change.id ? { ...note, reply: note.reply + change.text } : note))
    case 'removed':
      return notes.filter((note) => note.id !== change.id)
  }
}
