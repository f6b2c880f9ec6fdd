import type { Definitions, TypeSchema } from '../../../schema/documents/schema-node.ts'
import { h } from './dom.ts'
import { type Picked, type Slot, slotsOf } from './slots.ts'

export const TEXTAREA = { spellcheck: false, autocapitalize: 'off' }

export function fitRows(area: HTMLTextAreaElement): void {
  area.rows = Math.min(16, area.value.split('\n').length)
}

export interface Editor {
  element: HTMLElement
  area: HTMLTextAreaElement
  /** Parses the text, and shows a file input for each place in it that takes bytes. Throws where it is not JSON. */
  read(): { json: unknown; picked: Picked[] }
}

interface EditorOptions {
  label: string
  /** How a message about a fault starts, such as `The params are`. */
  subject: string
  schema: TypeSchema | undefined
  definitions: Definitions
  value: string
  oninput(): void
}

/** Edits one value as JSON text, beside which files can be picked. */
export function createEditor({ label, subject, schema, definitions, value, oninput }: EditorOptions): Editor {
  const area = h('textarea', { ...TEXTAREA, value, oninput })
  const files = h('div', { className: 'files' })
  /** Kept while the text is edited, so that a typo loses no choice. */
  const rows = new Map<string, { row: HTMLElement; input: HTMLInputElement }>()

  function rowOf(slot: Slot): { row: HTMLElement; input: HTMLInputElement } {
    const id = JSON.stringify(slot)
    const known = rows.get(id)
    if (known) return known
    const input = h('input', {
      type: 'file',
      multiple: slot.isList,
      accept: slot.accept?.join() ?? '',
      onchange: oninput,
    })
    const row = h('label', {}, h('code', {}, `Pick ${slot.path.join('.') || 'a file'}`), input)
    rows.set(id, { row, input })
    return { row, input }
  }

  function parse(): unknown {
    try {
      return area.value.trim() ? JSON.parse(area.value) : undefined
    } catch (error) {
      throw new Error(`${subject} not JSON. ${(error as Error).message}`)
    }
  }

  function read(): ReturnType<Editor['read']> {
    fitRows(area)
    const json = parse()
    const shown = slotsOf(schema, json, definitions).map((slot) => ({ slot, ...rowOf(slot) }))
    // Putting an input back would take the focus from it.
    if (shown.length !== files.children.length || shown.some(({ row }, at) => files.children[at] !== row)) {
      files.replaceChildren(...shown.map(({ row }) => row))
    }
    const picked = shown.map(({ slot, input }) => ({ slot, files: [...(input.files ?? [])] }))
    return { json, picked: picked.filter(({ files }) => files.length) }
  }

  const text = h('label', {}, h('span', {}, label), area)
  return { element: h('div', { className: 'editor', hidden: schema === undefined }, text, files), area, read }
}
