import type { Catalog, Listing } from '../catalog.ts'
import { curlOf } from './curl.ts'
import { h } from './dom.ts'
import { createEditor, type Editor, fitRows, TEXTAREA } from './editor.ts'
import { startingTextOf } from './example.ts'
import { start } from './outcome.ts'
import { type Draft, forbiddenIn, readHeaders } from './request.ts'

export interface Console {
  element: HTMLElement
  open(procedure: Listing): void
  /** Puts params in the form. */
  fill(params: unknown): void
  send(): void
  stop(): void
}

const TRANSPORTS = { http: 'HTTP', ws: 'WebSocket' }

/** The form that calls a procedure. Headers and the transport carry over from one procedure to the next. */
export function createConsole(catalog: Catalog): Console {
  const { baseUrl = '', wsConnectionUrl, definitions } = catalog
  const editors = new Map<Listing, Editor>()
  let procedure: Listing
  let params: Editor
  let preferred = 'http'
  let running: AbortController | undefined

  const body = h('input', { type: 'file', onchange: refresh })
  const bodyPart = h('label', {}, h('span', {}, 'Body'), body)
  const lines = Object.entries(catalog.headers).map(([name, value]) => `${name}: ${value}`)
  const headers = h('textarea', {
    ...TEXTAREA,
    oninput: refresh,
    placeholder: 'authorization: Bearer …',
    value: lines.join('\n'),
  })
  const choices = Object.entries(TRANSPORTS).map(([value, text]) => {
    const radio = h('input', { type: 'radio', name: 'transport', value, onchange: () => (preferred = value) })
    return { radio, label: h('label', {}, radio, text) }
  })
  const button = h('button', { className: 'primary', onclick: () => (running ? stop() : send()) })
  const problem = h('p', { className: 'warning', role: 'status' })
  const curl = h('pre')
  const copy = h('button', { onclick: copyCurl }, 'Copy')
  const curlPart = h('section', { ariaLabel: 'curl' }, h('header', {}, h('h3', {}, 'curl'), copy), curl)
  const paramsPart = h('div')
  const slot = h('div')
  const picker = h('div', { className: 'picker', role: 'radiogroup', ariaLabel: 'Transport' })
  picker.replaceChildren(...choices.map(({ label }) => label))

  /** Reads the form, and shows what is wrong with it or else its curl line. */
  function refresh(): Draft | undefined {
    const transport = choices.find(({ radio }) => radio.checked)?.radio.value
    fitRows(headers)
    button.textContent = running ? 'Stop' : 'Send'
    button.title = running ? 'Esc' : 'Ctrl+Enter'
    button.disabled = !transport
    copy.textContent = 'Copy'
    curlPart.hidden = true
    try {
      if (!transport) throw new Error(`This procedure is offered only over ${procedure.transports.join(' and ')}.`)
      const { json, picked } = params.read()
      const draft = {
        procedure,
        transport,
        params: json,
        picked,
        body: body.files?.[0],
        headers: readHeaders(headers.value),
      }
      if (procedure.body && !draft.body) throw new Error('Pick a file as the body.')
      const dropped = forbiddenIn(draft.headers)
      curl.textContent = curlOf(draft, baseUrl) ?? ''
      curlPart.hidden = !curl.textContent
      if (dropped.length) throw new Error(`A page cannot set ${dropped.join(' or ')}.`)
      problem.textContent = ''
      return draft
    } catch (error) {
      problem.textContent = (error as Error).message
      return undefined
    }
  }

  async function copyCurl(): Promise<void> {
    try {
      await navigator.clipboard.writeText(curl.textContent)
      copy.textContent = 'Copied'
    } catch {
      // A page that is not on HTTPS or localhost has no clipboard.
      getSelection()?.selectAllChildren(curl)
    }
  }

  function stop(): void {
    running?.abort()
    running = undefined
    if (procedure) refresh()
  }

  async function send(): Promise<void> {
    const draft = procedure && refresh()
    if (!draft) return
    running?.abort()
    const controller = new AbortController()
    running = controller
    refresh()
    const outcome = start(draft, definitions, { baseUrl, wsConnectionUrl }, controller.signal)
    slot.replaceChildren(outcome.element)
    await outcome.ended
    if (running === controller) stop()
  }

  function open(next: Listing): void {
    procedure = next
    const value = startingTextOf(next.params, definitions, next.examples.find(({ error }) => !error)?.params)
    const options = {
      label: 'Params',
      subject: 'The params are',
      schema: next.params,
      definitions,
      value,
      oninput: refresh,
    }
    params = editors.get(next) ?? createEditor(options)
    editors.set(next, params)
    paramsPart.replaceChildren(params.element)
    Object.assign(body, { value: '', accept: next.body?.types?.join() ?? '' })
    bodyPart.hidden = !next.body
    paramsPart.hidden = next.params === undefined
    const chosen = [preferred, ...Object.keys(TRANSPORTS)].find((name) => next.transports.includes(name))
    for (const { radio } of choices) {
      radio.disabled = !next.transports.includes(radio.value)
      radio.checked = radio.value === chosen
    }
    slot.replaceChildren()
    stop()
  }

  function fill(value: unknown): void {
    params.area.value = JSON.stringify(value, null, 2) ?? ''
    refresh()
  }

  const form = [
    paramsPart,
    bodyPart,
    h('label', {}, h('span', {}, 'Headers'), headers),
    h('div', { className: 'actions' }, picker, button),
  ]
  return { element: h('aside', { ariaLabel: 'Try it' }, ...form, problem, slot, curlPart), open, fill, send, stop }
}
