import type { MessageHeaders } from './message.ts'

/** The headers that edgemux adds to the protocol. docs/reference/protocol.md specifies each. */
export const TYPES = 'edgemux-types'
export const DECLARED = 'edgemux-declared'
export const TRANSPORTS = 'edgemux-transports'
export const REOPEN = 'edgemux-reopen'
export const EXTENSIONS = 'edgemux-extensions'
export const CREDIT = 'edgemux-credit'
export const SIZE_CREDIT = 'edgemux-size-credit'
export const FILES = 'edgemux-files'
export const INBOUND = 'edgemux-inbound'
export const UPLOAD = 'edgemux-upload'
export const RAW = 'edgemux-raw'
export const SINGLY = 'edgemux-singly'
export const MAX_IN_FLIGHT = 'edgemux-max-in-flight'
export const RETIRE = 'edgemux-retire'
export const BUSY = 'edgemux-busy'
export const PROBE = 'edgemux-probe'
export const ALIVE = 'edgemux-alive'
export const TAKEN = 'edgemux-taken'
export const ENCODED_LAST_EVENT_ID = 'edgemux-last-event-id'

/** Why a server retires a socket, as `edgemux-retire` gives it. */
export type RetireCause = 'subrequests' | 'calls' | 'age' | 'revoked' | 'reload'

/** The message of the failure that says to reopen a stream because of its age. Released clients know it only by this. */
export const PAST_MAX_AGE = 'The stream is past its maxAge: reopen it'

/** Headers that only a browser or a proxy may vouch for. A page's script could put anything in a message. */
export const VOUCHED = /^(cookie|origin|host|forwarded|x-real-ip|true-client-ip|(cf|sec|x-forwarded)-.*)$/

/** The names in an `edgemux-extensions` header, each with its value or an empty one. */
export function extensionsIn(headers: MessageHeaders | undefined): Map<string, string> {
  const listed = headers?.[EXTENSIONS]?.matchAll(/([\w-]+)=?(\w*)/g) ?? []
  return new Map(Array.from(listed, ([, name = '', value = '']) => [name, value]))
}

export const CONTROL = /\p{Cc}/u

/** Throws for a header that would break out of its line. */
export function checkHeader(name: string, value: string): void {
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name) || CONTROL.test(value)) {
    throw new TypeError(`Header ${name} has a bad name or a control character`)
  }
}
