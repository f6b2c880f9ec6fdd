import { checkHeader } from './headers.ts'
import { type Message, PROTOCOL } from './message.ts'
import { ACTION } from './parse.ts'

/** Writes a message whose name, id and headers are known to stay on their lines, with keys in lower case. */
export function writeMessage({ type, procedure, id, headers, body = '' }: Message): string {
  let head = `${PROTOCOL} ${procedure ? (type === 'CALL' ? procedure : `${procedure} ${type}`) : type}\n`
  if (procedure || type === 'SUCCESS' || type === 'FAILURE' || type === 'ES_START')
    head += 'content-type: application/json\n'
  if (id !== undefined) head += `req-id: ${id}\n`
  for (const name in headers) head += `${name}: ${headers[name]}\n`
  return `${head}\n${body}`
}

/**
 * Writes a message. Throws a `TypeError` for a name or header that would break out of its line.
 *
 * @example
 * socket.send(encodeMessage({ type: 'CALL', procedure: 'sayHello', id: '1', body: '{"name":"Ada"}' }))
 */
export function encodeMessage({ type, procedure = '', id, headers = {}, body, files }: Message): string {
  if (files) throw new TypeError('A message with bytes or files cannot be written as text')
  const isNamed = type === 'CALL' || ACTION.test(type)
  if (isNamed && !/^[^\s\p{Cc}]+$/u.test(procedure)) throw new TypeError(`Invalid procedure name "${procedure}"`)
  const lines = Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value] as const)
  for (const [name, value] of [['req-id', id ?? ''], ...lines]) checkHeader(name, value)
  return writeMessage({
    type,
    procedure: isNamed ? procedure : undefined,
    id,
    headers: Object.fromEntries(lines),
    body,
  })
}
