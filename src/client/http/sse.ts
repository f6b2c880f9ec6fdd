import { REOPEN } from '../../messages/headers.ts'
import type { Message, MessageHeaders, MessageType } from '../../messages/message.ts'

const TYPES_BY_EVENT = /* @__PURE__ */ new Map<string, MessageType>([
  ['start', 'ES_START'],
  ['message', 'ES_EVENT'],
  ['error', 'FAILURE'],
  ['reopen', 'FAILURE'],
  ['done', 'ES_END'],
  ['end', 'ES_END'],
])

/** Reads server-sent events, cut into chunks anywhere, as protocol messages. Fields become headers. */
export function createEventParser(emit: (message: Message) => void): (chunk: Uint8Array) => void {
  const decoder = new TextDecoder()
  /** The start of a line whose end has not come. */
  let partial = ''
  let endedInReturn = false
  let fields: MessageHeaders = {}

  function readField(line: string): void {
    const colon = line.indexOf(':')
    const name = colon < 0 ? line : line.slice(0, colon)
    const value = colon < 0 ? '' : line.slice(line[colon + 1] === ' ' ? colon + 2 : colon + 1)
    if (name === 'id') fields['event-id'] = value
    else if (name === 'data' && fields.data !== undefined) fields.data += `\n${value}`
    else fields[name] = value
  }

  function endEvent(): void {
    const headers = fields
    const { event, data: body } = headers
    fields = {}
    if (!event && body === undefined) return
    if (event === 'reopen') headers[REOPEN] = event
    const type = TYPES_BY_EVENT.get(event || 'message')
    if (type) emit({ type, headers, body })
  }

  return (chunk) => {
    const text = decoder.decode(chunk, { stream: true })
    if (!text) return
    // A `\r\n` may be cut in two.
    const lines = (endedInReturn && text[0] === '\n' ? text.slice(1) : text).split(/\r\n?|\n/)
    endedInReturn = text.endsWith('\r')
    lines[0] = partial + lines[0]
    partial = lines.pop() as string
    for (const line of lines) {
      if (line) readField(line)
      else endEvent()
    }
  }
}
