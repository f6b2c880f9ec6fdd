import { RpcError } from 'edgemux'
import { defineRoom } from 'edgemux/cloudflare'
import { Change, type Note } from './schemas.ts'

export interface Env {
  BOARDS: DurableObjectNamespace
}

const MAX_NOTES = 60

/** Each room has its own database. An action is one transaction, so a row is never stored without its event. */
export const board = defineRoom<Env>()({
  name: 'board',
  binding: 'BOARDS',
  event: Change,
  migrations: ['CREATE TABLE notes (id TEXT PRIMARY KEY, text TEXT, color TEXT, author TEXT, createdAt INTEGER)'],
  snapshot({ sql }) {
    const rows = sql.exec('SELECT * FROM notes ORDER BY rowid DESC').toArray()
    return { type: 'reset', notes: rows.map((row) => ({ ...row, createdAt: new Date(row.createdAt) })) }
  },
  actions: {
    add({ sql, publish }, note: Note) {
      const { id, text, color, author, createdAt } = note
      sql.exec('INSERT INTO notes VALUES (?, ?, ?, ?, ?)', id, text, color, author, createdAt.getTime())
      publish({ type: 'added', note })
      const [oldest] = sql.exec('SELECT id FROM notes ORDER BY rowid DESC LIMIT -1 OFFSET ?', MAX_NOTES)
      if (!oldest) return
      sql.exec('DELETE FROM notes WHERE id = ?', oldest.id)
      publish({ type: 'removed', id: oldest.id })
    },
    remove({ sql, publish }, id: string, user: string) {
      const [note] = sql.exec('SELECT author FROM notes WHERE id = ?', id)
      if (!note) throw new RpcError(404, 'That note is gone', { id })
      if (note.author !== user) throw new RpcError(403, 'That note is not yours', note)
      sql.exec('DELETE FROM notes WHERE id = ?', id)
      publish({ type: 'removed', id })
    },
  },
})
