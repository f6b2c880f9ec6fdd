import { type Message } from './message.ts';
/** Writes a message whose name, id and headers are known to stay on their lines, with keys in lower case. */
export declare function writeMessage({ type, procedure, id, headers, body }: Message): string;
/**
 * Writes a message. Throws a `TypeError` for a name or header that would break out of its line.
 *
 * @example
 * socket.send(encodeMessage({ type: 'CALL', procedure: 'sayHello', id: '1', body: '{"name":"Ada"}' }))
 */
export declare function encodeMessage({ type, procedure, id, headers, body }: Message): string;
