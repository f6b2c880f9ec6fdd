import type { ClientOptions } from './options.ts';
import type { Api, Client } from './typed.ts';
/**
 * Makes a client from the type of a router or a contract.
 *
 * @example
 * const client = createClient<typeof router>({ baseUrl: '/rpc', transport: 'ws' })
 * await client.sayHello({ name: 'Ada' })
 */
export declare function createClient<A extends Api>(options: ClientOptions): Client<A>;
