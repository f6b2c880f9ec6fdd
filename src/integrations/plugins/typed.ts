import type {
  CallError,
  Client,
  ProcedureClient,
  StreamClient,
  TwoWayClient,
  UploadClient,
} from '../../client/typed.ts'
import type { PluginTarget, PluginTypes } from './plugin.ts'

export type AnyPlugin = (target: PluginTarget) => object | undefined

/** What something was before any plugin. The compiler cannot infer a procedure's types through added methods. */
export type Plain<T> = '~plain' extends keyof T ? T['~plain'] : T

type Slot = 'procedure' | 'stream' | 'twoWay' | 'upload' | 'group'
type Marker = `$${string}` | `~${string}`

interface Facts<Params, Result, Errors, Transport, Entry> {
  params: Params
  result: Result
  error: CallError<Errors>
  transport: Transport
  entry: Entry
}

/** Joining `Known` to a plugin's types sets their `this`. A plain function gives every procedure what it returns. */
type Gain<P, Where extends Slot, Known> = '~types' extends keyof P
  ? P['~types'] extends (infer Types extends PluginTypes) | undefined
    ? (Types & Known)[Where]
    : never
  : Where extends 'group'
    ? unknown
    : P extends (target: never) => infer Methods
      ? NonNullable<Methods>
      : never

type CallOf<T> = T extends (...args: infer Args) => infer Result ? (...args: Args) => Result : unknown

/** `T` with `Methods` in place of its own members of those names. */
type Override<T, Methods> = [keyof T & keyof Methods] extends [never]
  ? T & Methods
  : Omit<T, keyof Methods> & CallOf<T> & Methods

type Apply<T, Plugins, Where extends Slot, Known> = Plugins extends readonly [infer First, ...infer Rest]
  ? Apply<Override<T, Gain<First, Where, Known>>, Rest, Where, Known>
  : T

type Mark<T> = { readonly '~plain': T }

/** `T` is what is extended, and `Callable` the plain client's type at the same name, from which the facts are read. */
type Member<T, Callable, Entry, Plugins> = [Extract<keyof Callable, `$${string}`>] extends [never]
  ? Group<T, Callable, Entry, Plugins>
  : Callable extends ProcedureClient<infer Params, infer Result, infer Errors, infer _Kind, infer Transport>
    ? Apply<T & Mark<Callable>, Plugins, 'procedure', Facts<Params, Result, Errors, Transport, Entry>>
    : Callable extends StreamClient<infer Params, infer Event, infer Errors, infer _Kind, infer Transport>
      ? Apply<T & Mark<Callable>, Plugins, 'stream', Facts<Params, Event, Errors, Transport, Entry>>
      : Callable extends TwoWayClient<infer Params, infer Sent, infer Result, infer _Kind, infer Transport>
        ? Apply<
            T & Mark<Callable>,
            Plugins,
            'twoWay',
            Facts<Params, Result, unknown, Transport, Entry> & { inbound: Sent }
          >
        : Callable extends UploadClient<infer Params, infer Result, infer Errors>
          ? Apply<T & Mark<Callable>, Plugins, 'upload', Facts<Params, Result, Errors, 'http', Entry>>
          : T

type Members<T, Callable, Entry, Plugins> = {
  readonly [K in keyof T]: K extends Marker
    ? T[K]
    : Member<T[K], Callable[K & keyof Callable], K extends keyof Entry ? Entry[K] : undefined, Plugins>
}

type Group<T, Callable, Entry, Plugins> = Apply<
  Members<T, Callable, Entry, Plugins> & Mark<Callable>,
  Plugins,
  'group',
  { entry: undefined }
>

/** What `extend` makes of a client or a contract. `Contract` is the one that was given beside a client. */
export type Extended<T, Plugins, Contract = undefined> = T extends { '~table': unknown; '~transport': string }
  ? Group<T, Client<T>, T, Plugins>
  : Group<T, Plain<T>, Contract, Plugins>
