import { type ClientFeature, clientOf } from '../client.ts'
import type { ClientOptions } from '../options.ts'
import type { ClientTransport } from '../session.ts'
import type { Api, Client } from '../typed.ts'
import { leftOut } from './left-out.ts'

/** The options of `createBaseClient`: those of `createClient`, and what the client is made of. */
export interface BaseClientOptions extends Omit<ClientOptions, 'batch'> {
  /** The first is used wherever it is offered and works, unless `transport` names another. */
  transports: readonly ClientTransport[]
  features?: readonly ClientFeature[]
}

/**
 * Makes a client of only the transports and features that it is given, so that a page loads no others.
 *
 * @example
 * const client = createBaseClient<typeof router>({ baseUrl: '/rpc', transports: [httpTransport()], features: [files()] })
 */
export function createBaseClient<A extends Api>({
  transports,
  features = [],
  ...options
}: BaseClientOptions): Client<A> {
  if (!transports?.every?.((each) => each?.['~create']) || !features.every((each) => each?.['~hooks'])) {
    throw new TypeError('transports and features are lists such as [httpTransport()] and [files()]')
  }
  if ((options as ClientOptions).batch)
    throw new TypeError('In place of batch, put batches() from edgemux/client/base in features')
  return clientOf(options, transports, [...features, leftOut(transports)]) as Client<A>
}
