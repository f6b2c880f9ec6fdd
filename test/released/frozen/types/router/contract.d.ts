import { type Input, type Received, type Schema } from '../schema/standard.ts';
import type { Procedure, ProcedureOptions, StreamOptions } from './procedure.ts';
import type { ProcedureInfo } from './table.ts';
/** A procedure's options without its handler. */
export interface ContractEntry extends ProcedureOptions, StreamOptions {
    stream?: boolean;
}
export interface ContractGroup {
    readonly [name: string]: ContractEntry | ContractGroup;
}
/** A group holds only plain objects, so any other value makes an entry, as does having no keys. See `isEntry`. */
type Option = Schema | string | number | boolean | readonly unknown[];
type IsEntry<T> = [keyof T] extends [never] ? true : [Extract<T[keyof T], Option>] extends [never] ? T extends {
    errors: infer E;
} ? keyof E extends number ? true : false : false : true;
type Get<T, Key, Otherwise> = Key extends keyof T ? T[Key] : Otherwise;
type Names<T> = T extends readonly (infer Name)[] ? Name : T;
type ProcedureOf<T> = Procedure<Input<Get<T, 'params', undefined>, undefined>, T extends {
    response: infer R;
} ? Received<R> : unknown, Get<T, 'errors', Record<never, never>>, T extends {
    stream: true;
} ? (T extends {
    method: 'get';
} ? 'get stream' : 'stream') : Get<T, 'method', 'post'>, Names<Get<T, 'transport', never>>>;
type TableOf<T> = {
    [K in keyof T]: IsEntry<T[K]> extends true ? ProcedureOf<T[K]> : TableOf<T[K]>;
};
/** What `defineContract` returns: the object itself, typed so that `createClient` can read it. */
export type Contract<T> = T & {
    readonly '~table': TableOf<T>;
    readonly '~transport': 'http' | 'ws';
};
/** The tables that implement the procedures of `T`: each takes the same params and gives a result that fits. */
export type Implementation<T> = {
    [K in keyof T]: T[K] extends Procedure<infer Params, infer Result, infer Errors, infer Kind, infer Transport> ? Procedure<Params, Result, Errors, Kind, Transport> : Implementation<T[K]>;
};
/** Throws where a procedure of the contract is missing or differs. The table may have more. */
export declare function checkContract(group: ContractGroup, procedures: readonly ProcedureInfo[], prefix?: string): void;
export {};
