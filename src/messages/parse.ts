import { CONTROL } from './headers.ts'
import { type Message, type MessageHeaders, type MessageType, PROTOCOL } from './message.ts'

/** Start lines that are not procedure names. */
export const KEYWORD = /^(SUCCESS|FAILURE|CONNECTION_START|HEARTBEAT|ES_START|ES_EVENT|ES_END)$/

/** What may follow a procedure's name on a start line. */
export const ACTION = /^(CLOSE|CREDIT|EVENT|END)$/

export const JSON_TYPE = /^application\/json\s*(;|$)/i

/** The start line, then the two headers that nearly every message has, where they are spelled the usual way. */
const HEAD = /^\s*(\S*) *(\S*) *(.*)\r?\n?(?:content-type: application\/json\n)?(?:req-id: ([!-~]+)\n)?/

export interface Parsed extends Message {
  /** The first line that breaks the protocol's rules, if any does. */
  flaw?: string | undefined
}

/** Reads what it can of any text, forgiving `\r\n`, case, spacing, a header that is repeated unchanged and a byte-order mark. */
export function parseMessage(text: string): Parsed {
  let [head, protocol, name = '', action = '', id] = HEAD.exec(text) as RegExpExecArray
  action = action.trim()
  let flaw = protocol === PROTOCOL && name && (!action || ACTION.test(action)) ? undefined : head
  let headers: MessageHeaders | undefined
  let at = head.length

  for (;;) {
    const start = at
    at = text.indexOf('\n', at) + 1 || text.length
    const line = text.slice(start, at).trim()
    if (!line) break
    const colon = line.indexOf(':')
    const key = line.slice(0, colon).trim().toLowerCase()
    const value = line.slice(colon + 1).trim()
    if (key === 'req-id') {
      if ((id && id !== value) || !value || CONTROL.test(value)) flaw ??= line
      else id = value
    } else if (key === 'content-type') {
      if (!JSON_TYPE.test(value)) flaw ??= line
    } else {
      headers ??= {}
      if (colon < 1 || (Object.hasOwn(headers, key) && headers[key] !== value)) flaw ??= line
      headers[key] = value
    }
  }

  const isKeyword = !action && KEYWORD.test(name)
  const type = (isKeyword ? name : action || 'CALL') as MessageType
  return { type, procedure: isKeyword ? undefined : name, id, headers, body: text.slice(at) || undefined, flaw }
}
