import { type EventStream, eventStreamOf } from '../client/calls/stream.ts'
import type { CallOptions, ClientOptions, Interceptor } from '../client/options.ts'
import { wholeClientOf } from '../client/preset.ts'
import { isReservedKey, opaque } from '../client/proxy.ts'
import type {
  ClientControls,
  ProcedureClient,
  StreamClient,
  TwoWayClient,
  TwoWayStream,
  UploadClient,
} from '../client/typed.ts'
import { type AddParams, targetOf, urlOf, withQuery } from '../client/url.ts'
import { writeJson } from '../messages/json.ts'
import type { ErrorSchemas } from '../router/procedure.ts'
import { mountOf, rootOf, withParams } from './address.ts'
import { read } from './read.ts'
import type { App, Route } from './table.ts'

/** A generated client's procedure. A definition lists no errors, so their `data` is unknown. */
export type Call<Params, Result, Kind, Transport> = ProcedureClient<Params, Result, ErrorSchemas, Kind, Transport>

/** A generated client's stream. */
export type Stream<Params, Event, Kind, Transport> = StreamClient<Params, Event, ErrorSchemas, Kind, Transport>

/** A generated client's procedure or stream with inbound events. */
export type TwoWay<Params, Sent, Result, Kind, Transport> = TwoWayClient<Params, Sent, Result, Kind, Transport>

/** A generated client's procedure with a streamed body. */
export type Upload<Params, Result> = UploadClient<Params, Result, ErrorSchemas>

type Send<Result> = (params: unknown, options?: CallOptions) => Result
type Target = Send<Promise<unknown>> &
  Record<'$safe' | '$notify', Send<Promise<unknown>>> & {
    $stream: Send<EventStream<unknown>>
    $open: Send<TwoWayStream<unknown, unknown>>
  }

/** The inner client takes a dotted name as one key. A space in front hides one that it would keep for itself. */
const aliasOf = (name: string): string => (name.startsWith(' ') || isReservedKey(name, false) ? ` ${name}` : name)
const nameOf = (alias: string): string => alias.replace(/^ /, '')

function mapEvents(events: EventStream<unknown>, map: (event: unknown) => unknown): EventStream<unknown> {
  return eventStreamOf({
    get lastEventId() {
      return events.lastEventId
    },
    open: () => events.opened,
    next: () => events.next().then((step) => (step.done ? step : { done: false, value: map(step.value) })),
    leave: () => events.return(),
  })
}

function procedureOf(app: App, route: Route, target: Target, { baseUrl, transport = 'http' }: ClientOptions): object {
  const { transports, response = 'any' } = route
  // A base-protocol server cannot say which transports a procedure has, and neither falls back to one that it lacks.
  const isFree = transports.includes(transport) && (transport !== 'ws' || transports.includes('http'))
  const only = isFree ? undefined : transports.includes('http') ? 'http' : 'ws'
  const complete = (params: unknown): unknown => (params === undefined && route.params ? {} : params)
  const via =
    <Result>(send: Send<Result>, fixed?: string): Send<Result> =>
    (params, options) =>
      send(complete(params), { ...options, transport: fixed ?? options?.transport ?? only })

  const $url = (params: unknown): URL =>
    new URL(withParams(app, route, urlOf(baseUrl, route.path), writeJson(complete(params))))
  const readEvent = (event: unknown): unknown => read(app.types, response, event)
  if (route.twoWay) {
    const $open: Send<unknown> = (...args) => {
      const call = via(target.$open)(...args)
      return route.stream ? Object.assign(mapEvents(call, readEvent), { send: call.send, end: call.end }) : call
    }
    return { $open }
  }
  if (route.stream) {
    const open = via(target.$stream)
    const $stream: Send<unknown> = (...args) => mapEvents(open(...args), readEvent)
    return { $stream, $url }
  }
  const $notify: Send<Promise<void>> = async (params, options) => void (await target.$notify(complete(params), options))
  return Object.assign(via(target), { $safe: via(target.$safe), $get: via(target, 'http'), $notify, $url })
}

function connect(app: App, options: ClientOptions): ClientControls & Record<string, Target> {
  const routes = new Map(app.routes.map((route) => [route.name, route]))
  const { baseUrl, onError } = options

  const follow: Interceptor = async ({ name: alias, next }) => {
    const { name, method, path, stream, response = 'any' } = routes.get(nameOf(alias)) as Route
    const result = await next({ name, method, path })
    return stream ? result : read(app.types, response, result)
  }

  const addParams: AddParams = (url, body, procedure) => {
    const route = routes.get(procedure)
    return route ? withParams(app, route, url, body) : withQuery(url, body)
  }

  return wholeClientOf(
    {
      ...options,
      // The server may be one of the base protocol, whose paths are its own.
      batch: false,
      clientVersion: options.clientVersion ?? app.version,
      wsConnectionUrl: options.wsConnectionUrl ?? targetOf(baseUrl, `${mountOf(app)}/ws`),
      interceptors: [follow, ...(options.interceptors ?? [])],
      onError: (error, call) => onError?.(error, { ...call, name: nameOf(call.name) }),
    },
    addParams,
  ) as never
}

/** Defined, not assigned, since a key may be `__proto__`, or `name` on a function. */
function place(parent: object, key: string, value: object): object {
  if (!Object.prototype.propertyIsEnumerable.call(parent, key)) {
    Object.defineProperty(parent, key, { value: opaque(value), enumerable: true })
  }
  return Reflect.get(parent, key)
}

/**
 * Makes the client of a file that `edgemux codegen` wrote. Call that file's `createClient`, not this.
 *
 * @example
 * const client = createGeneratedClient<Client>(app, { baseUrl: 'https://example.com' })
 */
export function createGeneratedClient<Client>(app: App, given: ClientOptions): Client {
  const options = { ...given, baseUrl: rootOf(app, given) }
  const inner = connect(app, options)
  const client: ClientControls = {
    get $status() {
      return inner.$status
    },
    $onStatus: inner.$onStatus,
    get $connection() {
      return inner.$connection
    },
    $onConnection: inner.$onConnection,
    $reconnect: inner.$reconnect,
    $close: inner.$close,
  }
  // Shortest first, since a procedure may also be the group of others.
  for (const route of [...app.routes].sort((a, b) => a.name.length - b.name.length)) {
    const keys = route.keys ?? route.name.split('.')
    const procedure = procedureOf(app, route, inner[aliasOf(route.name)] as Target, options)
    keys.reduce<object>((parent, key, at) => place(parent, key, at === keys.length - 1 ? procedure : {}), client)
  }
  return opaque(client) as Client
}
