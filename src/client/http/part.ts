import type { Message, MessageHeaders } from '../../messages/message.ts'
import type { ClientRequest } from '../dispatcher.ts'

/** What is about to be given to `fetch`. */
export interface Fetching {
  url: string
  init: RequestInit & { headers: MessageHeaders }
}

/** A feature's hooks in the HTTP dispatcher. */
export interface HttpPart {
  /** Changes a request that is no POST of JSON. */
  send?(request: ClientRequest, fetching: Fetching): void
  /** The reply in a response that is neither JSON nor events. Gives nothing for one that is not this feature's. */
  read?(response: Response, headers: MessageHeaders, request: ClientRequest): Message | Promise<Message> | undefined
}
