import { RpcError } from './error.ts'
import { CONTROL } from './headers.ts'
import { type Message, PROTOCOL } from './message.ts'
import { JSON_TYPE, type Memo, parseMessage } from './parse.ts'

/** What `decodeMessage` throws. */
export class MessageError extends RpcError {
  /** The `req-id` of the message, where one could be read. */
  declare id?: string | undefined
}

function explain(text: string, line: string): string {
  if (text.startsWith(line) || !text.trim()) {
    return line.trim().split(/\s/)[0] === PROTOCOL
      ? 'Invalid start line'
      : `Unsupported protocol version: expected ${PROTOCOL}`
  }
  const [, name, value] = /^([^:]+):\s*(.*)/s.exec(line) ?? []
  const key = name?.trim().toLowerCase()
  if (!key) return 'A header line is not "key: value"'
  if (key === 'content-type' && !JSON_TYPE.test(value as string)) {
    return 'The content-type must be application/json'
  }
  return key === 'req-id' && (!value || CONTROL.test(value))
    ? 'Invalid req-id'
    : `Header ${key.slice(0, 64)} is repeated`
}

/**
 * Reads a message, forgiving `\r\n`, case, spacing and a byte-order mark. Throws a `MessageError` and nothing else.
 *
 * @example
 * const { type, id, body } = decodeMessage(event.data)
 */
export function decodeMessage(text: string): Message {
  return decodeInFrame(text)
}

/** As `decodeMessage`. Messages that are given one `memo` may share their `headers`, which nothing must then change. */
export function decodeInFrame(text: string, memo?: Memo): Message {
  const message = parseMessage(text, memo)
  if (message.flaw === undefined) return message
  throw Object.assign(new MessageError(400, explain(text, message.flaw)), { id: message.id })
}
