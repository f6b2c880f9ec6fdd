import type { Input, Schema } from '../../schema/standard.ts'
import type { Definition, TopicOptions } from '../core/definition.ts'
import type { SqlCursor, SqlValue, Store } from '../core/store.ts'
import type { SubscribeOptions, Subscription } from '../core/subscriptions/subscription.ts'

// These gain their members from the types of the Workers runtime, where an app has those.
declare global {
  interface SqlStorage {}
  interface DurableObjectStorage {}
  namespace Cloudflare {
    interface Env {}
  }
}

/** Libraries such as Drizzle ask for the runtime's type. */
export type RoomStorage = DurableObjectStorage extends Store
  ? DurableObjectStorage
  : Pick<Store, 'sql' | 'kv' | 'transactionSync'>

/** A room's database. Its rows have any type, unless a query names one. */
export interface RoomSql extends SqlStorage {
  readonly databaseSize: number
  // biome-ignore lint/suspicious/noExplicitAny: rows are as the query makes them, and events are checked by their schema
  exec<Row extends Record<string, SqlValue> = any>(query: string, ...bindings: unknown[]): SqlCursor<Row>
}

/** What a snapshot or a migration gets. */
export interface RoomContext<Env = unknown> {
  readonly key: string
  readonly env: Env
  readonly sql: RoomSql
  /** For libraries such as Drizzle. It has `sql`, `kv` and `transactionSync`; the rest belongs to the room. */
  readonly storage: RoomStorage
}

/** The options of `start`. */
export interface StartOptions {
  /** Milliseconds to wait before it runs. */
  delay?: number | undefined
  /** The id by which to cancel it. A task that already has this id is cancelled. Default: a random one. */
  id?: string | undefined
}

interface Effects<Published, Task> {
  /** Validates an event, and stores it with whatever else the transaction stores. */
  publish(event: Published): void
  /** Has a task run once the transaction is stored. Returns its id. */
  start(task: Task, input?: unknown, options?: StartOptions): string
  /** Keeps a task from starting, or fires its `signal`. Returns whether there was one. */
  cancel(id: string): boolean
}

/** What an action gets. It holds only until the action returns. */
export interface ActionContext<Published = unknown, Env = unknown, Task extends string = string>
  extends RoomContext<Env>,
    Effects<Published, Task> {}

/** What a task gets. Each `publish`, `start`, `cancel` and action is a transaction of its own. */
export interface TaskContext<Published = unknown, Env = unknown, Task extends string = string, Actions = unknown>
  extends Effects<Published, Task> {
  readonly key: string
  readonly env: Env
  readonly id: string
  /** 1, and one more each time that the object died under the task. */
  readonly attempt: number
  /** Fires when the task is cancelled, or has ended. From then on it can change nothing. */
  readonly signal: AbortSignal
  /** The room's actions, which are how a task reads and writes its tables. */
  readonly actions: {
    [Name in keyof Actions]: Actions[Name] extends (context: never, ...args: infer Args) => infer Result
      ? (...args: Args) => Result
      : never
  }
}

/** A task that has thrown, or whose object died in each of its attempts. It will not run again. */
export interface TaskFailure<Task extends string = string> {
  task: Task
  id: string
  input: unknown
  attempt: number
  error: unknown
}

// biome-ignore lint/suspicious/noConfusingVoidType: an action that returns nothing
type NoPromise = void | null | string | number | bigint | boolean | (object & { then?: never })

type Literals = '' | 0 | boolean | Literals[] | { [key: string]: Literals }
/**
 * An event that a snapshot gives. The conditional adds nothing once `S` is known. Until then it has TypeScript keep the
 * literal types in what `snapshot` returns, so that `type: 'reset'` is not widened to `string`.
 */
type Part<S> = NoInfer<Input<S>> | ([S] extends [never] ? Literals : never)

/** What the `actions` of a room must fit. */
export type ActionsFor<Context> = Record<string, (context: Context, ...args: never[]) => NoPromise>

/** The options of `defineRoom`. */
export interface RoomOptions<
  S extends Schema = Schema,
  Env = unknown,
  Task extends string = string,
  Actions = ActionsFor<ActionContext>,
  Binding extends string = string,
> extends TopicOptions<S, Binding> {
  /** SQL, or functions. Each runs once in each room, in order. Add to the end, and change none that has run. */
  migrations?: readonly (string | ((context: RoomContext<Env>) => NoPromise))[]
  /** The event that brings a new subscriber up to date. A generator gives it in parts, the first of which resets. */
  snapshot?: (context: RoomContext<Env>) => Part<S> | Generator<Part<S>, void>
  /** Synchronous functions, each one transaction. */
  actions?: Actions
  /** Work that goes on whether or not a client stays. For their types, list them after `actions`. */
  tasks?: { [Name in Task]: (context: TaskContext<Input<S>, Env, NoInfer<Task>, Actions>, input: never) => unknown }
  /** How often a task is started, where its object keeps dying. Default 3. */
  maxAttempts?: number
  /** Runs as an action after a task's last failure, which is also logged. */
  onTaskError?: (context: ActionContext<Input<S>, Env, NoInfer<Task>>, failure: TaskFailure<NoInfer<Task>>) => NoPromise
}

/** A room as `defineRoom` was given it. */
export interface RoomDefinition extends Definition {
  options: RoomOptions
}

/** Calls the actions of rooms of one kind, and subscribes to their events. `defineRoom` makes one. */
export interface Room<Event = unknown, Actions = unknown, Env = unknown> {
  /** The actions of the room `key`. Calls made in one turn share a request, and run in their order. */
  at(
    env: Env,
    key: string,
  ): {
    [Name in keyof Actions]: Actions[Name] extends (context: never, ...args: infer Args) => infer Result
      ? (...args: Args) => Promise<Result>
      : never
  }
  /** The snapshot and then every later event. Without a `snapshot`, as a topic's. */
  subscribe(key: string, options?: SubscribeOptions): Subscription<Event>
  /** The room's last event id, or `'0'`. */
  head(env: Env, key: string): Promise<string>
  /** Erases the room's tables and events, and cancels its tasks. Its next use starts it anew. */
  delete(env: Env, key: string): Promise<void>
  /** @internal */
  readonly '~definition': unknown
}
