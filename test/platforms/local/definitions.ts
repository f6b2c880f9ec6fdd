// Node loads this as it is, in the process that a test kills, so it names the source by its path.
import * as z from 'zod'
import { defineRoom, defineTopic } from '../../../src/state/index.ts'

export const chat = defineTopic({ name: 'chat', binding: 'STATE', event: z.int32(), retain: { events: 100_000 } })

export const board = defineRoom({
  name: 'board',
  binding: 'STATE',
  event: z.any(),
  migrations: ['CREATE TABLE notes (n)'],
  snapshot: (context) => notesOf(context),
  actions: {
    add({ sql, publish }, n) {
      sql.exec('INSERT INTO notes VALUES (?)', n)
      publish(n)
    },
    notes: notesOf,
    start: ({ start }, ...args) => start(...args),
  },
  tasks: {
    add({ actions, env }, n) {
      actions.add(n)
      env.ran?.push(n)
    },
    /** Its first attempt never ends. */
    async stall({ actions, attempt, env, signal }) {
      env.ran?.push(`attempt ${attempt}`)
      if (attempt === 1) await new Promise((resolve) => signal.addEventListener('abort', resolve))
      actions.add(`attempt ${attempt}`)
    },
  },
})

function notesOf({ sql }) {
  return sql
    .exec('SELECT n FROM notes')
    .toArray()
    .map(({ n }) => n)
}
