// What a connection offers its peer, and what the peer has taken up. docs/protocol.md specifies each extension.
import { EXTENSIONS, extensionsIn, MAX_IN_FLIGHT } from '../../messages/headers.ts'
import type { Message, MessageHeaders } from '../../messages/message.ts'
import type { Router } from '../../router/router.ts'

/** The extensions that a client has to ask for, since the greeting does not list them. */
const ON_REQUEST = ['parts', 'retire', 'inbound', 'files', 'probe']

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

/** Those that a heartbeat asks for and can have. The count of messages that `retire` rests on is lost in hibernation. */
export function grantedTo({ headers }: Message, hibernates: boolean): string[] {
  const asked = extensionsIn(headers)
  return ON_REQUEST.filter((name) => asked.has(name) && !(hibernates && name === 'retire'))
}
