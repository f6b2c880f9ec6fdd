import { checkHeader, VOUCHED } from '../messages/headers.ts'
import type { Caller, RpcRequest } from './adapter.ts'

/** Headers that the protocol or HTTP's framing owns. */
const RESERVED = /^(req-id|event-id|heartbeat-interval|content-(type|length|encoding)|transfer-encoding|edgemux-.*)$/

/** A header of the message, or else of the HTTP request or the upgrade, which alone can have one that is vouched for. */
export function requestHeader({ headers }: RpcRequest, caller: Caller, name: string): string | undefined {
  if (headers && Object.hasOwn(headers, name) && !VOUCHED.test(name)) return headers[name]
  return caller.header?.(name) ?? undefined
}

/** Throws for a header that a procedure may not set. */
export function checkReplyHeader(name: string, value: string, { setCookie, transport }: Caller): void {
  checkHeader(name, value)
  if (RESERVED.test(name)) throw new TypeError(`The header ${name} is reserved`)
  if (/[^ -~]/.test(value)) throw new TypeError(`The header ${name} is not ASCII: percent-encode it`)
  if (name === 'set-cookie' && !setCookie) {
    throw new TypeError(`A cookie cannot be set over ${transport}: give it transport: 'http'`)
  }
}
