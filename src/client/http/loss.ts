import { noAnswer, type RpcError } from '../../messages/error.ts'
import { unsendable } from '../../messages/replies.ts'
import { isAbsolute, notAnAddress, withoutQuery } from '../url.ts'

type Fault = Error & { code?: string; syscall?: string; errors?: Fault[] }

/** The codes with which Node's `fetch` refuses a header of HTTP's own framing. */
const REFUSED_HEADER = /^UND_ERR_(INVALID_ARG|NOT_SUPPORTED|REQ_CONTENT_LENGTH)/

/** The codes for a connection that was never made, or whose certificate was refused. */
const NOT_CONNECTED = /^(ECONNREFUSED|ConnectionRefused|UND_ERR_CONNECT_TIMEOUT|UNABLE_TO_VERIFY_LEAF_SIGNATURE)$|CERT/

/** These can be reached with no network. */
const LOOPBACK = /^\w+:\/\/(([^/]*\.)?localhost|127\.[\d.]+|0\.0\.0\.0|\[::1\])[:/]/

function neverConnected(fault: Fault | undefined): boolean {
  // Node tries each address of a host.
  if (fault?.errors?.length) return fault.errors.every(neverConnected)
  return fault?.syscall === 'connect' || fault?.syscall === 'getaddrinfo' || NOT_CONNECTED.test(`${fault?.code}`)
}

/** Whether a browser says that it has no way to this address. Its `fetch` never says why it failed. */
export const isOffline = (url: string): boolean => globalThis.navigator?.onLine === false && !LOOPBACK.test(url)

/** Why `fetch` or the reading of its response failed. `wasOffline` is what `isOffline` said as the request was made. */
export function lossOf(url: string, error: Fault, wasOffline: boolean): RpcError {
  const cause = error?.cause as Fault | undefined
  const why = cause?.message || error?.message
  if (REFUSED_HEADER.test(`${cause?.code}`)) return unsendable(cause)
  if (!isAbsolute(url) && /invalid url/i.test(why)) return unsendable(notAnAddress('baseUrl', withoutQuery(url)))
  const neverLeft = neverConnected(cause ?? error) || (wasOffline && isOffline(url))
  return noAnswer(neverLeft ? 'unreachable' : 'connection', `No answer from ${withoutQuery(url)}: ${why}`, error)
}
