/** A prefix, the parts of a procedure's name, and then what was asked of it. */
export type Key = readonly unknown[];
/** Each kind holds data of another form, so each has its own entry in the cache. */
export type Kind = 'query' | 'infinite' | 'stream' | 'swr';
export declare const keyOf: (path: Key, kind: Kind, params: unknown) => Key;
/** What the keys of every kind start with. */
export declare const prefixOf: (path: Key, params: unknown) => Key;
export declare const startsWith: (key: unknown, path: Key) => boolean;
