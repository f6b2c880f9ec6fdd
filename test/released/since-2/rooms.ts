import { env } from 'cloudflare:workers'
import { defineRoom } from 'edgemux/cloudflare'
import { Event } from '../app.ts'
import { eventOf } from '../event.ts'

const YEAR = 365 * 24 * 3_600_000

const room = defineRoom({
  name: 'room',
  binding: 'ROOMS',
  event: Event,
  migrations: ['CREATE TABLE numbers (n INTEGER PRIMARY KEY)'],
  *snapshot({ sql }) {
    for (const { n } of sql.exec('SELECT n FROM numbers')) yield eventOf(n)
  },
  actions: {
    add({ sql, publish }, n) {
      sql.exec('INSERT INTO numbers VALUES (?)', n)
      publish(eventOf(n))
    },
    startTask: ({ start }) => start('count', { from: new Date(100) }, { id: 'counting' }),
    book({ start }) {
      start('note', { from: new Date(300) }, { id: 'second', delay: 40_000 })
      start('note', { from: new Date(200) }, { id: 'first', delay: 30_000 })
      start('note', { from: new Date(400) }, { id: 'distant', delay: YEAR / 2 })
    },
    cancel: ({ cancel }, id) => cancel(id),
  },
  tasks: {
    async count({ actions, attempt }, { from }) {
      actions.add(from.getTime() + attempt)
      if (attempt === 1) await scheduler.wait(60_000)
    },
    note: ({ actions, attempt }, { from }) => actions.add(from.getTime() + attempt),
  },
})

/** It has keys and related tables of its own, and gains a migration between the making of a sample and its opening. */
const shelf = defineRoom({
  name: 'shelf',
  binding: 'ROOMS',
  event: Event,
  migrations: [
    `CREATE TABLE authors (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT);
     CREATE TABLE books (title TEXT, author INTEGER REFERENCES authors ON DELETE CASCADE)`,
    ({ sql }) => void sql.exec("INSERT INTO authors (name) VALUES ('Anonymous')"),
    ...(env.OPENS_SAMPLES ? ['ALTER TABLE books ADD COLUMN stars INTEGER DEFAULT 3'] : []),
  ],
  actions: {
    stock({ sql, storage, publish }) {
      sql.exec("INSERT INTO authors (name) VALUES ('Undset'); INSERT INTO books VALUES ('Jenny', 2), ('Edda', 1)")
      storage.kv.put('note:opened', new Date(9))
      storage.kv.put('note:visits', 2n ** 60n)
      publish(eventOf(1))
    },
    contents: ({ key, sql, storage }) => ({
      key,
      authors: [...sql.exec('SELECT * FROM authors').raw()],
      books: [...sql.exec('SELECT * FROM books').raw()],
      opened: storage.kv.get('note:opened')?.getTime(),
      visits: storage.kv.get('note:visits')?.toString(16),
      notes: Array.from(storage.kv.list({ prefix: 'note:' }), ([name]) => name),
    }),
  },
})

export const rooms = { room, shelf }
