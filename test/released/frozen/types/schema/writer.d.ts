import { type Hint } from '../messages/hint.ts';
import type { MessageHeaders } from '../messages/message.ts';
import type { Schema } from './standard.ts';
export type Written = string | undefined;
export interface Writer {
    /** What a client needs to read the JSON back, if anything. */
    headers: MessageHeaders | undefined;
    hints: Hint[] | undefined;
    /** Validates a value and writes it as JSON. Throws a `TypeError` for one that does not fit. */
    write(value: unknown): Written | Promise<Written>;
}
/** `what` names the value in errors. Without a schema, values are written as plain JSON. */
export declare function createWriter(schema: Schema | undefined, what: string): Writer;
