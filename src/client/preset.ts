import { batches } from '../features/batches/batcher.ts'
import { bodies } from '../features/bodies/client.ts'
import { files } from '../features/files/client.ts'
import { retirement } from '../features/retirement/client.ts'
import { twoWay } from '../features/two-way/client.ts'
import { warnings } from '../features/warnings/client.ts'
import { clientOf } from './client.ts'
import { httpTransport } from './http/dispatcher.ts'
import type { ClientOptions } from './options.ts'
import type { ClientTransport } from './session.ts'
import type { Api, Client } from './typed.ts'
import { wsTransport } from './ws/dispatcher.ts'

/** A client with every feature, and this way to use HTTP. */
export function wholeClientOf(options: ClientOptions, http: ClientTransport): unknown {
  const features = [warnings(), files(), bodies(), twoWay(), retirement(), ...(options.batch ? [batches()] : [])]
  return clientOf(options, [http, wsTransport()], features)
}

/**
 * Makes a client from the type of a router or a contract.
 *
 * @example
 * const client = createClient<typeof router>({ baseUrl: '/rpc', transport: 'ws' })
 * await client.sayHello({ name: 'Ada' })
 */
export function createClient<A extends Api>(options: ClientOptions): Client<A> {
  return wholeClientOf(options, httpTransport()) as Client<A>
}
