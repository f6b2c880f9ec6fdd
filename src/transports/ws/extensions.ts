// What a connection offers its peer, and what the peer has taken up. docs/reference/protocol.md specifies each extension.
import { EXTENSIONS, extensionsIn, MAX_IN_FLIGHT } from '../../messages/headers.ts'
import type { Message, MessageHeaders } from '../../messages/message.ts'
import type { Router } from '../../router/router.ts'

/** The core's extensions that a client has to ask for, since the greeting does not list them. */
const ON_REQUEST = ['parts', 'probe']

/** What the peer has opted in to. */
export interface Agreement {
  joins: boolean
  /** Of those that it had to ask for. */
  extensions?: string[] | undefined
}

export const hasAgreed = ({ extensions }: Agreement, name: string): boolean => !!extensions?.includes(name)

export function greetingOf({ heartbeatInterval, limits }: Router, heartbeat: MessageHeaders | undefined): Message {
  const offered = heartbeatInterval ? `join, credit, heartbeat=${heartbeatInterval}` : 'join, credit'
  const headers = { ...heartbeat, [EXTENSIONS]: offered, [MAX_IN_FLIGHT]: `${limits.maxInFlight}` }
  return { type: 'CONNECTION_START', headers }
}

/** Those that a heartbeat asks for and can have, in its order. `added` are those of the connection's parts. */
export function grantedTo({ headers }: Message, added: readonly (string | undefined)[]): string[] {
  return [...extensionsIn(headers).keys()].filter((name) => ON_REQUEST.includes(name) || added.includes(name))
}
