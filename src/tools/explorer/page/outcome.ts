import { type ClientOptions, RpcError } from 'edgemux/client'
import type { Definitions } from '../../../schema/documents/schema-node.ts'
import { badge, h } from './dom.ts'
import { responseView, valueView } from './downloads.ts'
import { createFeed } from './feed.ts'
import { inboundFormOf } from './inbound.ts'
import { connect, type Draft } from './request.ts'
import { withPicked } from './slots.ts'
import { tap } from './tap.ts'

export interface Outcome {
  element: HTMLElement
  /** Resolves when the call has ended, however it did. */
  ended: Promise<void>
}

/** Whether the user last left the raw messages open. */
let showsRaw = true

/** Makes a call or opens a stream, and shows its result and its raw messages as they come. */
export function start(draft: Draft, definitions: Definitions, options: ClientOptions, signal: AbortSignal): Outcome {
  const status = h('output', { ariaLabel: 'Status' })
  const detail = h('span', { className: 'faint' })
  const results = createFeed('Result')
  const messages = createFeed('Raw messages')
  const raw = h('details', { open: showsRaw }, h('summary', {}, 'Raw messages'), messages.element)
  raw.ontoggle = () => (showsRaw = raw.open)
  const element = h(
    'section',
    { className: 'outcome' },
    h('header', {}, h('h3', {}, 'Result'), status, detail),
    results.element,
    raw,
  )

  const say = (text: string, tone?: string): void => status.replaceChildren(badge(text, tone))
  const listen = (direction: string, text: string): void =>
    messages.add(() => h('div', { className: direction }, badge(direction), h('pre', {}, text.trimEnd())))

  async function run(): Promise<void> {
    const { procedure, transport, body } = draft
    const { call, client } = connect(draft, { ...options, ...tap(listen) })
    const started = performance.now()
    let count = 0
    const tally = (): void => {
      const events = procedure.stream ? `${count} ${count === 1 ? 'event' : 'events'}, ` : ''
      detail.textContent = `${events}${Math.round(performance.now() - started)} ms over ${transport}`
    }
    say(procedure.stream ? 'Connecting' : 'Waiting', 'stream')
    const unwatch = client.$onConnection((connection) => {
      if (connection === 'reconnecting') say('Reconnecting', 'bad')
      else if (connection === 'open') say(procedure.stream ? 'Listening' : 'Waiting', 'stream')
    })

    let inbound: HTMLFieldSetElement | undefined

    function open(params: unknown): ReturnType<typeof call.$open> | undefined {
      if (procedure.inbound === undefined) return undefined
      const opened = call.$open(params, { transport, signal })
      inbound = inboundFormOf(opened, procedure.inbound, definitions)
      element.insertBefore(inbound, element.firstChild)
      return opened
    }

    try {
      const params = await withPicked(draft.params, draft.picked)
      const twoWay = open(params)
      if (procedure.stream) {
        for await (const event of twoWay ?? call.$stream(params, { transport, signal })) {
          const label = `${++count}`
          results.add(() => h('div', {}, badge(label), valueView(event)))
          tally()
          // A fast stream would otherwise leave the page no turn in which to paint, or to take a click on Stop.
          if (count % 1000 === 0) await new Promise((resolve) => setTimeout(resolve))
        }
        return say('Ended', 'good')
      }
      const result = await (twoWay?.result ?? call(params, { transport, signal, body }))
      const response = result instanceof Response ? result : undefined
      const view = response ? await responseView(response, procedure.name) : valueView(result, 2)
      results.add(() => view)
      say(response ? `Status ${response.status}` : 'Success', response && response.status >= 400 ? 'bad' : 'good')
    } catch (error) {
      const { message, code: number, data } = error instanceof RpcError ? error : new RpcError(0, `${error}`)
      if (signal.aborted) return say('Stopped')
      say(number ? `Error ${number}` : 'No answer', 'bad')
      results.add(() => valueView({ code: number, message, data }, 2))
    } finally {
      if (inbound) inbound.disabled = true
      tally()
      unwatch()
      client.$close()
    }
  }

  return { element, ended: run() }
}
