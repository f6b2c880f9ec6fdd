import { createRpc } from 'edgemux'
import { type ActionContext, defineRoom, roomObject } from 'edgemux/cloudflare'
import { expectTypeOf } from 'vitest'
import * as z from 'zod'

const Note = z.object({ id: z.string(), text: z.string() })
type Note = z.infer<typeof Note>
const Change = z.discriminatedUnion('type', [
  z.object({ type: z.literal('reset'), notes: Note.array() }),
  z.object({ type: z.literal('added'), note: Note }),
])
interface Env {
  BOARDS: DurableObjectNamespace
  MODEL: string
}
declare const env: Env
declare const note: Note

const board = defineRoom({
  name: 'board',
  binding: 'BOARDS',
  event: Change,
  migrations: ['CREATE TABLE notes (id, text)', ({ sql }) => void sql.exec('DELETE FROM notes')],
  snapshot: ({ sql }) => ({ type: 'reset', notes: sql.exec('SELECT * FROM notes').toArray() }),
  actions: {
    add({ publish, start }, note: Note) {
      publish({ type: 'added', note })
      // @ts-expect-error: no such event
      publish({ type: 'removed' })
      start('summarise', note.id, { delay: 5 })
      // @ts-expect-error: no such task
      start('summarize', note.id)
      return note.id
    },
    list: ({ sql }) => sql.exec<Note>('SELECT * FROM notes').toArray(),
    clear({ sql }) {
      sql.exec('DELETE FROM notes')
    },
  },
  tasks: {
    async summarise({ actions, attempt, publish }, id: string) {
      expectTypeOf(actions.add({ id, text: `${attempt}` })).toEqualTypeOf<string>()
      publish({ type: 'added', note })
    },
  },
  onTaskError: (_context, { task }) => void expectTypeOf(task).toEqualTypeOf<'summarise'>(),
})

export class Boards extends roomObject(board) {}

expectTypeOf(board.at(env, 'a').add(note)).toEqualTypeOf<Promise<string>>()
expectTypeOf(board.at(env, 'a').list()).toEqualTypeOf<Promise<Note[]>>()
expectTypeOf(board.at(env, 'a').clear()).toEqualTypeOf<Promise<void>>()
// @ts-expect-error: an argument of another type
board.at(env, 'a').add('note')
// @ts-expect-error: no such action
board.at(env, 'a').remove()
createRpc().stream({ response: Change, handler: () => board.subscribe('a') })

defineRoom({
  name: 'waiting',
  binding: 'BOARDS',
  event: Change,
  // @ts-expect-error: an action cannot wait
  actions: { async add() {} },
})
defineRoom({
  name: 'misfit',
  binding: 'BOARDS',
  event: Change,
  // @ts-expect-error: a snapshot is an event
  snapshot: () => ({ type: 'all' }),
})

const announce = ({ publish }: ActionContext<z.input<typeof Change>, Env, never>) => publish({ type: 'added', note })
const typed = defineRoom<Env>()({
  name: 'typed',
  binding: 'BOARDS',
  event: Change,
  *snapshot() {
    yield { type: 'reset', notes: [] }
    yield { type: 'added', note }
  },
  actions: { model: ({ env }) => env.MODEL, announce },
  tasks: { think: ({ env }) => expectTypeOf(env).toEqualTypeOf<Env>() },
})
expectTypeOf(typed.at(env, 'a').model()).toEqualTypeOf<Promise<string>>()
// @ts-expect-error: this env lacks the binding
typed.at({ MODEL: '' }, 'a')
// @ts-expect-error: a binding of another kind
defineRoom<Env>()({ name: 'typo', binding: 'MODEL', event: Change })
