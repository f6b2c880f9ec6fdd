import { Interruption } from '../../router/source.ts'
import type { Schedule } from '../../router/timers.ts'
import type { Input, Received, Schema } from '../../schema/standard.ts'
import { define } from '../core/definition.ts'
import type { Address, BindingOf } from '../core/platform.ts'
import { currentPlatform, register } from '../core/registry.ts'
import { ask, headOf, type Remote, request } from '../core/request.ts'
import type { LogSnapshot, SnapshotParts } from '../core/snapshot.ts'
import { subscribe } from '../core/subscriptions/subscription.ts'
import { type ActionCall, Batches, NOT_DEPLOYED, type Outcome, resultOf } from './calls.ts'
import type { ActionContext, ActionsFor, Room, RoomDefinition, RoomOptions } from './definition.ts'
import type { RoomRequests } from './part.ts'
import { joinRoom } from './snapshots/joins.ts'

const call = <T>(
  env: unknown,
  address: Address,
  send: (stub: Remote<RoomRequests>, depth: number) => Promise<T>,
): Promise<T> => request(env, address, send)

/**
 * Defines rooms, one for each key: a topic with a SQLite database and code of its own. Its code gets `env` as
 * the type that `wrangler types` writes.
 *
 * @example
 * const counter = defineRoom({
 *   name: 'counter',
 *   binding: 'COUNTERS',
 *   event: z.int32(),
 *   migrations: ['CREATE TABLE count (n INTEGER); INSERT INTO count VALUES (0)'],
 *   snapshot: ({ sql }) => sql.exec('SELECT n FROM count').one().n,
 *   actions: { add: ({ sql, publish }) => publish(sql.exec('UPDATE count SET n = n + 1 RETURNING n').one().n) },
 * })
 */
export function defineRoom<
  S extends Schema,
  Task extends string = never,
  Actions extends ActionsFor<ActionContext<Input<S>, Cloudflare.Env, Task>> = ActionsFor<
    ActionContext<Input<S>, Cloudflare.Env, Task>
  >,
>(options: RoomOptions<S, Cloudflare.Env, Task, Actions>): Room<Received<S>, Actions>
/**
 * The same, with `binding` and each `env` checked against the app's bindings.
 *
 * @example
 * const board = defineRoom<Env>()({ name: 'board', binding: 'BOARDS', event: Change, actions })
 */
export function defineRoom<Env>(): <
  S extends Schema,
  Binding extends BindingOf<Env>,
  Task extends string = never,
  Actions extends ActionsFor<ActionContext<Input<S>, Env, Task>> = ActionsFor<ActionContext<Input<S>, Env, Task>>,
>(
  options: RoomOptions<S, Env, Task, Actions, Binding>,
) => Room<Received<S>, Actions, Pick<Env, Binding>>
export function defineRoom(options?: unknown): unknown {
  return options ? createRoom(options as RoomOptions) : createRoom
}

function checkOptions(options: RoomOptions): void {
  const { name, migrations = [], maxAttempts = 1, actions = {}, tasks = {}, snapshot, onTaskError } = options
  const refuse = (why: string): never => {
    throw new TypeError(`Room "${name}": ${why}`)
  }
  const isMigration = (each: unknown): boolean => typeof each === 'function' || (typeof each === 'string' && !!each)
  if (!Array.isArray(migrations) || !migrations.every(isMigration)) refuse('migrations is a list of SQL or functions')
  if (!Number.isSafeInteger(maxAttempts) || maxAttempts < 1) refuse('maxAttempts is a whole number above 0')
  const hooks = Object.entries({ snapshot, onTaskError }).filter(([, hook]) => hook !== undefined)
  for (const [key, code] of [...Object.entries(actions), ...Object.entries(tasks), ...hooks]) {
    if (typeof code !== 'function') refuse(`${key} is not a function`)
  }
  if (Object.hasOwn(actions, 'then')) refuse('an action named "then" would make the room look like a promise')
}

function createRoom(options: RoomOptions): Room {
  checkOptions(options)
  const { name, actions = {} } = options

  function snapshot(env: unknown, address: Address, schedule: Schedule): Promise<SnapshotParts> {
    const room = { name, key: address.key }
    async function take(): Promise<LogSnapshot> {
      const outcome = await ask(call(env, address, (stub, depth) => stub.snapshot(room, depth)))
      // Unlike a plain failure, this has a stream that is running reopen.
      if ('thrown' in outcome && outcome.thrown.name === NOT_DEPLOYED) throw new Interruption(outcome.thrown.message)
      return resultOf(outcome) as LogSnapshot
    }
    const scope = currentPlatform().scopeOf?.(env, address.binding) ?? ''
    return joinRoom(scope + JSON.stringify(address), take, schedule)
  }

  const definition: RoomDefinition = register({
    ...define(options, 'Room'),
    options,
    snapshot: options.snapshot && snapshot,
  })
  const { addressOf } = definition
  const batches = new Batches()

  async function act(env: unknown, key: string, action: ActionCall): Promise<unknown> {
    const address = addressOf(key)
    const send = (calls: ActionCall[]): Promise<Outcome[]> =>
      call(env, address, (stub, depth) => stub.act({ name, key }, calls, depth))
    return resultOf(await batches.add(env, key, action, send))
  }

  return {
    at: (env, key) =>
      Object.fromEntries(
        Object.keys(actions).map((each) => [each, (...args: unknown[]) => act(env, key, [each, args])]),
      ),
    subscribe: (key, given) => subscribe(definition, key, given),
    head: async (env, key) => headOf(env, addressOf(key)),
    delete: async (env, key) => call(env, addressOf(key), (stub, depth) => stub.eraseRoom(depth, { name, key })),
    '~definition': definition,
  }
}
