import { RpcError } from './error.ts';
import { type Message } from './message.ts';
/** What `decodeMessage` throws. */
export declare class MessageError extends RpcError {
    /** The `req-id` of the message, where one could be read. */
    id?: string | undefined;
}
/**
 * Reads a message, forgiving `\r\n`, case, spacing and a byte-order mark. Throws a `MessageError` and nothing else.
 *
 * @example
 * const { type, id, body } = decodeMessage(event.data)
 */
export declare function decodeMessage(text: string): Message;
