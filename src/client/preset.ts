import { batches } from '../features/batches/batcher.ts'
import { bodiesWith } from '../features/bodies/client.ts'
import { files } from '../features/files/client.ts'
import { networkHints } from '../features/network-hints/client.ts'
import { queryParamsWith } from '../features/query-params/client.ts'
import { retirement } from '../features/retirement/client.ts'
import { twoWay } from '../features/two-way/client.ts'
import { warnings } from '../features/warnings/client.ts'
import { clientOf } from './client.ts'
import { httpTransport } from './http/dispatcher.ts'
import type { ClientOptions } from './options.ts'
import type { Api, Client } from './typed.ts'
import { type AddParams, withQuery } from './url.ts'
import { wsTransport } from './ws/dispatcher.ts'

/** A client with every feature, and this way to spell a query. */
export function wholeClientOf(options: ClientOptions, addParams: AddParams): unknown {
  const features = [
    warnings(),
    files(),
    bodiesWith(addParams),
    queryParamsWith(addParams),
    twoWay(),
    retirement(),
    networkHints(),
  ]
  if (options.batch) features.push(batches())
  return clientOf(options, [httpTransport(), wsTransport()], features)
}

/**
 * Makes a client from the type of a router or a contract.
 *
 * @example
 * const client = createClient<typeof router>({ baseUrl: '/rpc', transport: 'ws' })
 * await client.sayHello({ name: 'Ada' })
 */
export function createClient<A extends Api>(options: ClientOptions): Client<A> {
  return wholeClientOf(options, withQuery) as Client<A>
}
