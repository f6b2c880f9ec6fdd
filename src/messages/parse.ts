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

/** The header lines of a message, to the empty line that ends them, and what they say. */
interface Block {
  text: string
  headers: MessageHeaders | undefined
  id: string | undefined
  flaw: string | undefined
}

/** The messages of one frame mostly have the same headers, such as a token. This lets them share one reading. */
export interface Memo {
  last?: Block | undefined
}

function readBlock(text: string, start: number): Block {
  let headers: MessageHeaders | undefined
  let id: string | undefined
  let flaw: string | undefined
  let at = start

  for (;;) {
    const from = at
    at = text.indexOf('\n', at) + 1 || text.length
    const line = text.slice(from, at).trim()
    if (!line) return { text: text.slice(start, at), headers, id, flaw }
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

const NO_HEADERS: Block = { text: '\n', headers: undefined, id: undefined, flaw: undefined }

function blockAt(text: string, at: number, memo: Memo | undefined): Block {
  if (text[at] === '\n') return NO_HEADERS
  if (memo?.last && text.startsWith(memo.last.text, at)) return memo.last
  const block = readBlock(text, at)
  // One that the end of its message cut short may be only the start of another.
  if (memo && block.text.endsWith('\n\n')) memo.last = block
  return block
}

/** Reads what it can of any text, forgiving `\r\n`, case, spacing, a header that is repeated unchanged and a byte-order mark. */
export function parseMessage(text: string, memo?: Memo): Parsed {
  const [head, protocol, name = '', spaced = '', leadingId] = HEAD.exec(text) as RegExpExecArray
  const action = spaced.trim()
  const block = blockAt(text, head.length, memo)
  const id = leadingId ?? block.id
  let flaw = protocol === PROTOCOL && name && (!action || ACTION.test(action)) ? block.flaw : head
  if (block.id !== undefined && block.id !== id) flaw ??= `req-id: ${block.id}`

  const isKeyword = !action && KEYWORD.test(name)
  const type = (isKeyword ? name : action || 'CALL') as MessageType
  const body = text.slice(head.length + block.text.length) || undefined
  return { type, procedure: isKeyword ? undefined : name, id, headers: block.headers, body, flaw }
}
