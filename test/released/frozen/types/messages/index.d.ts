export { decodeMessage, MessageError } from './decode.ts';
export { encodeMessage } from './encode.ts';
export { type NoAnswer, RpcError } from './error.ts';
export type { Exchange, Message, MessageHeaders, MessageType } from './message.ts';
export { pathOf } from './names.ts';
