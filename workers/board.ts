import { RpcError } from 'edgemux'
import { type ActionContext, definePresence, defineRoom } from 'edgemux/cloudflare'
import { askStandIn } from './model.ts'
import { Change, Member, type Note } from './schemas.ts'

export interface Env {
  BOARDS: DurableObjectNamespace
  TOPICS: DurableObjectNamespace
  IMAGES: R2Bucket
}

type Context = ActionContext<Change, Env, 'reply' | 'deleteImage'>
/** SQLite has neither dates nor booleans. */
type Row = Omit<Note, 'createdAt' | 'hasImage'> & { createdAt: number; hasImage: number }

const MAX_NOTES = 60

const toNote = (row: Row): Note => ({ ...row, createdAt: new Date(row.createdAt), hasImage: !!row.hasImage })

function find({ sql }: Context, id: string): Note {
  const [row] = sql.exec<Row>('SELECT * FROM notes WHERE id = ?', id)
  if (!row) throw new RpcError(404, 'That note is gone', { id })
  return toNote(row)
}

function takeDown({ sql, publish, start, cancel }: Context, { id, hasImage }: Note): void {
  sql.exec('DELETE FROM notes WHERE id = ?', id)
  publish({ type: 'removed', id })
  cancel(id)
  if (hasImage) start('deleteImage', id)
}

function setReplyState(context: Context, id: string, state: Note['replyState']): void {
  if (state === 'writing') context.sql.exec("UPDATE notes SET reply = '' WHERE id = ?", id)
  context.sql.exec('UPDATE notes SET replyState = ? WHERE id = ?', state, id)
  context.publish({ type: 'updated', note: find(context, id) })
}

/** Each room has its own database. An action is one transaction, so a row is never stored without its event. */
export const board = defineRoom<Env>()({
  name: 'board',
  binding: 'BOARDS',
  event: Change,
  migrations: [
    `CREATE TABLE notes (
      id TEXT PRIMARY KEY, text TEXT, color TEXT, author TEXT, createdAt INTEGER, hasImage INTEGER,
      reply TEXT DEFAULT '', replyState TEXT DEFAULT 'none'
    )`,
  ],
  snapshot: ({ sql }) => ({
    type: 'reset',
    notes: sql.exec<Row>('SELECT * FROM notes ORDER BY rowid DESC').toArray().map(toNote),
  }),

  actions: {
    add(context, { id, text, color, author, hasImage }: Omit<Note, 'createdAt' | 'reply' | 'replyState'>) {
      const { sql, publish } = context
      const insert = 'INSERT INTO notes (id, text, color, author, createdAt, hasImage) VALUES (?, ?, ?, ?, ?, ?)'
      sql.exec(insert, id, text, color, author, Date.now(), Number(hasImage))
      const note = find(context, id)
      publish({ type: 'added', note })
      const [oldest] = sql.exec<Row>('SELECT * FROM notes ORDER BY rowid DESC LIMIT -1 OFFSET ?', MAX_NOTES)
      if (oldest) takeDown(context, toNote(oldest))
      return note
    },
    remove(context, id: string, user: string) {
      const note = find(context, id)
      if (note.author !== user) throw new RpcError(403, 'That note is not yours', { author: note.author })
      takeDown(context, note)
    },
    ask(context, id: string) {
      // Under the note's id, so that asking again or removing the note cancels it.
      context.start('reply', find(context, id).text, { id })
    },
    setReplyState,
    addToken({ sql, publish }, id: string, text: string) {
      sql.exec('UPDATE notes SET reply = reply || ? WHERE id = ?', text, id)
      publish({ type: 'token', id, text })
    },
  },

  // Tasks go on when every client has left, and start again if the room's object dies.
  tasks: {
    async reply({ id, actions, signal }, prompt: string) {
      actions.setReplyState(id, 'writing')
      for await (const text of askStandIn(prompt, signal)) actions.addToken(id, text)
      actions.setReplyState(id, 'done')
    },
    deleteImage: ({ env }, id: string) => env.IMAGES.delete(id),
  },
  onTaskError(context, { task, id }) {
    if (task === 'reply') setReplyState(context, id, 'failed')
  },
})

/** Who is in each room, by name. */
export const here = definePresence<Env>()({ name: 'here', binding: 'TOPICS', member: Member })
