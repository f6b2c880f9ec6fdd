import type { TwoWayCall } from 'edgemux/client'
import type { Definitions, TypeSchema } from '../../../schema/documents/schema-node.ts'
import { h } from './dom.ts'
import { createEditor } from './editor.ts'
import { startingTextOf } from './example.ts'
import { withPicked } from './slots.ts'

type Sending = Pick<TwoWayCall<unknown, unknown>, 'send' | 'end'>

/** The form that sends the events of one two-way call. */
export function inboundFormOf(call: Sending, schema: TypeSchema, definitions: Definitions): HTMLFieldSetElement {
  const note = h('p', { role: 'status' })
  const value = startingTextOf(schema, definitions)
  const editor = createEditor({
    label: 'Inbound event',
    subject: 'The event is',
    schema,
    definitions,
    value,
    oninput: read,
  })
  let count = 0
  /** Reading a file takes time, in which a later click must not overtake. */
  let queue = Promise.resolve()

  function say(text: string, className: string): void {
    Object.assign(note, { textContent: text, className })
  }

  function read(): ReturnType<typeof editor.read> | undefined {
    try {
      say(count ? `${count} sent` : '', 'faint')
      return editor.read()
    } catch (error) {
      return void say((error as Error).message, 'warning')
    }
  }

  function send(): void {
    const event = read()
    if (!event) return
    queue = queue
      .then(async () => call.send(await withPicked(event.json, event.picked)))
      .then(
        () => say(`${++count} sent`, 'faint'),
        (error) => say(`Not sent. ${error.message}`, 'warning'),
      )
  }

  function end(): void {
    form.disabled = true
    void queue.then(call.end)
  }

  const buttons = [h('button', { onclick: send }, 'Send event'), h('button', { onclick: end }, 'End events')]
  const form = h('fieldset', {}, editor.element, h('div', { className: 'actions' }, ...buttons, note))
  read()
  return form
}
