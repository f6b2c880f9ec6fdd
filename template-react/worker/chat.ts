import { definePresence, defineRoom } from 'edgemux/cloudflare'
import * as z from 'zod'

export const Message = z.object({ id: z.int32(), author: z.string(), text: z.string() })
export type Message = z.infer<typeof Message>

export const Change = z.discriminatedUnion('type', [
  z.object({ type: z.literal('reset'), messages: Message.array() }),
  z.object({ type: z.literal('added'), message: Message }),
])
export type Change = z.infer<typeof Change>

/** Each room has a SQLite database of its own. A new subscriber gets the snapshot, and then every change. */
export const chat = defineRoom<Env>()({
  name: 'chat',
  binding: 'CHATS',
  event: Change,
  // To change the tables, add an entry. Never edit one that has run.
  migrations: [
    'CREATE TABLE messages (id INTEGER PRIMARY KEY AUTOINCREMENT, author TEXT NOT NULL, text TEXT NOT NULL)',
  ],
  snapshot: ({ sql }) => ({
    type: 'reset',
    messages: sql.exec('SELECT * FROM messages ORDER BY id DESC LIMIT 100').toArray().reverse(),
  }),
  actions: {
    add({ sql, publish }, author: string, text: string) {
      const message = sql.exec('INSERT INTO messages (author, text) VALUES (?, ?) RETURNING *', author, text).one()
      publish({ type: 'added', message })
    },
  },
})

export const Member = z.object({ typing: z.boolean() })
export type Member = z.infer<typeof Member>

/** Who is in each room. */
export const here = definePresence<Env>()({ name: 'here', binding: 'TOPICS', member: Member })
