import type { BindingOf } from '../../platforms/cloudflare/binding.ts'
import type { TopicObject } from '../../platforms/cloudflare/key-object-class.ts'
import type { Schedule } from '../../router/timers.ts'
import type { Input, Received, Schema } from '../../schema/standard.ts'
import { defineFamily, type TopicAddress } from '../core/definition.ts'
import { ask, request, type Send } from '../core/request.ts'
import type { Picture, SnapshotParts } from '../core/snapshot.ts'
import { subscribe } from '../core/subscriptions/subscription.ts'
import { type ActionCall, Batches, type Outcome, resultOf } from './calls.ts'
import type { ActionContext, ActionsFor, Definition, Room, RoomOptions } from './definition.ts'
import type { RoomHost } from './part.ts'
import { joinRoom } from './snapshots/joins.ts'

const call = <T>(env: unknown, address: TopicAddress, send: Send<T, RoomHost & TopicObject>): Promise<T> =>
  request(env, address, send)

/**
 * Defines a family of rooms, one for each key: a topic with a SQLite database and code of its own. Its code gets `env` as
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
  const className = `${name.replace(/(?:^|[\W_]+)(.?)/g, (_, letter) => letter.toUpperCase())}Room`.replace(
    /^\d/,
    '_$&',
  )
  const wanted = {
    what: 'a class that extends roomObject(room)',
    className,
    code: `export class ${className} extends roomObject(${/^[a-z]\w*$/i.test(name) ? name : 'room'}) {}`,
  }

  function snapshot(env: unknown, address: TopicAddress, schedule: Schedule): Promise<SnapshotParts> {
    const room = { name, key: address.key }
    const take = async (): Promise<Picture> =>
      resultOf(await ask(call(env, address, (stub, depth) => stub.snapshot(room, depth)))) as Picture
    return joinRoom(address, take, schedule)
  }

  const family = defineFamily(options, 'Room', { wanted, snapshot: options.snapshot && snapshot })
  const { addressOf } = family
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
    subscribe: (key, given) => subscribe(family, key, given),
    head: async (env, key) => `${(await call(env, addressOf(key), (stub, depth) => stub.extent(depth))).head}`,
    delete: async (env, key) => call(env, addressOf(key), (stub, depth) => stub.eraseRoom(depth, { name, key })),
    '~definition': { options, family } satisfies Definition,
  }
}
