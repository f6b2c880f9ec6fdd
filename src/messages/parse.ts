import { CONTROL } from './headers.ts'
import { type Message, type MessageHeaders, type MessageType, PROTOCOL } from './message.ts'

/** Start lines that are not procedure names. */
export const KEYWORD = /^(SUCCESS|FAILURE|CONNECTION_START|HEARTBEAT|ES_START|ES_EVENT|ES_END)$/

/** What may follow a procedure's name on a start line. */
export const ACTION = /^(CLOSE|CREDIT|EVENT|END)$/

export const JSON_TYPE = /^application\/json\s*(;|$)/i

/** The start line, then the two headers that nearly every message has, where they are spelled the usual way. */
const HEAD = /^\s*(\S*) *(\S*) *(.*)\r?\n?(?:content-type: application\/json\n)?(?:req-id: ([!-~]+)\n)?/

const USUAL_ID = /^[!-~]+$/

export interface Parsed extends Message {
  /** The first line that breaks the protocol's rules, if any does. */
  flaw?: string | undefined
}

/** What a message's header lines say, and where its body starts. */
interface Block {
  headers: MessageHeaders | undefined
  id: string | undefined
  flaw: string | undefined
  end: number
}

/** A sound message, with its text on either side of its `req-id`, up to its body. */
interface Pattern {
  message: Parsed
  before: string
  after: string
}

/** The messages of one frame mostly differ only in their ids and bodies. This lets them share one reading of the rest. */
export interface Memo {
  last?: Pattern | undefined
}

function readBlock(text: string, start: number): Block {
  let headers: MessageHeaders | undefined
  let id: string | undefined
  let flaw: string | undefined
  let end = start

  for (;;) {
    const from = end
    end = text.indexOf('\n', end) + 1 || text.length
    const line = text.slice(from, end).trim()
    if (!line) return { headers, id, flaw, end }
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
}

/** Reads a text that fits a pattern. It compares slices, as `startsWith` goes a character at a time. */
function readLike({ message, before, after }: Pattern, text: string): Parsed | undefined {
  if (text.slice(0, before.length) !== before) return undefined
  const idEnd = text.indexOf('\n', before.length)
  const id = text.slice(before.length, idEnd)
  const bodyStart = idEnd + after.length
  if (text.slice(idEnd, bodyStart) !== after || !USUAL_ID.test(id)) return undefined
  const { type, procedure, headers } = message
  return { type, procedure, id, headers, body: text.slice(bodyStart) || undefined, flaw: undefined }
}

/** Reads what it can of any text, forgiving `\r\n`, case, spacing, a header that is repeated unchanged and a byte-order mark. */
export function parseMessage(text: string, memo?: Memo): Parsed {
  const repeated = memo?.last && readLike(memo.last, text)
  if (repeated) return repeated

  const [head, protocol, name = '', spaced = '', leadingId] = HEAD.exec(text) as RegExpExecArray
  const action = spaced.trim()
  const block = readBlock(text, head.length)
  const id = leadingId ?? block.id
  let flaw = protocol === PROTOCOL && name && (!action || ACTION.test(action)) ? block.flaw : head
  if (block.id !== undefined && block.id !== id) flaw ??= `req-id: ${block.id}`

  const isKeyword = !action && KEYWORD.test(name)
  const type = (isKeyword ? name : action || 'CALL') as MessageType
  const body = text.slice(block.end) || undefined
  const message = { type, procedure: isKeyword ? undefined : name, id, headers: block.headers, body, flaw }
  if (memo && leadingId && !flaw && block.id === undefined) {
    const idEnd = head.length - 1
    const after = text.slice(idEnd, block.end)
    // Headers that the end of their message cut short may be only the start of another's.
    if (after.endsWith('\n\n')) memo.last = { message, before: text.slice(0, idEnd - leadingId.length), after }
  }
  return message
}
