import type { ClientOptions } from '../../client/options.ts';
import type { ProcedureClient, StreamClient } from '../../client/typed.ts';
import type { ErrorSchemas } from '../../router/procedure.ts';
import type { App } from './table.ts';
/** A generated client's procedure. A definition lists no errors, so their `data` is unknown. */
export type Call<Params, Result, Kind, Transport> = ProcedureClient<Params, Result, ErrorSchemas, Kind, Transport>;
/** A generated client's stream. */
export type Stream<Params, Event, Kind, Transport> = StreamClient<Params, Event, ErrorSchemas, Kind, Transport>;
/**
 * Makes the client of a file that `edgemux codegen` wrote. Call that file's `createClient`, not this.
 *
 * @example
 * const client = createGeneratedClient<Client>(app, { baseUrl: 'https://example.com' })
 */
export declare function createGeneratedClient<Client>(app: App, given: ClientOptions): Client;
