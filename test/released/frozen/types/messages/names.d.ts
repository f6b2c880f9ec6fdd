/**
 * The HTTP path of a procedure, below the adapter's mount path.
 *
 * @example
 * pathOf('books.getBook') // '/books/get-book'
 */
export declare function pathOf(name: string): string;
/**
 * Whether JavaScript itself reads this key when it awaits, prints or invokes a value, so that the client's proxy cannot
 * take it for a procedure. Below the top level any node may be a function.
 */
export declare function isLanguageKey(key: string, nested: boolean): boolean;
/** The query key that holds all params as JSON, for those that a flat query string cannot spell. */
export declare const JSON_PARAMS = "$json";
