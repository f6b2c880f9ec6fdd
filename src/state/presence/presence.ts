import { RpcError } from '../../messages/error.ts'
import type { PresenceEvent } from '../../messages/presence.ts'
import { exceedsBytes } from '../../messages/text.ts'
import { type Input, isSchema, type Received, type Schema } from '../../schema/standard.ts'
import { define, type TopicOptions } from '../core/definition.ts'
import type { BindingOf } from '../core/platform.ts'
import { register } from '../core/registry.ts'
import { type Source, type SubscribeOptions, type Subscription, subscribe } from '../core/subscriptions/subscription.ts'
import { eventSchemaOf } from './event-schema.ts'
import { createMemberWriter } from './member-writer.ts'
import type { MemberList } from './members.ts'
import type { PresenceDefinition, Timing } from './open-presence.ts'
import { askKey, presencePart } from './part.ts'
import { PresenceReader } from './presence-reader.ts'

/** The options of `definePresence`. */
export interface PresenceOptions<S extends Schema = Schema, Binding extends string = string>
  extends Omit<TopicOptions<S, Binding>, 'event' | 'retain'> {
  /** What the others see of a member. */
  member: S
  /** For how many milliseconds a key merges changes before it stores and sends them. Default 100. */
  interval?: number
  /** For how many milliseconds a member stays after its last stream has ended, in case one reopens. Default 5,000. */
  grace?: number
  /** How many milliseconds lie between a key's checks for streams that were lost without a word. Default 30,000. */
  checkEvery?: number
}

/** The schema of a presence's events. */
export interface PresenceSchema<Member> {
  readonly '~standard': Schema['~standard'] & {
    readonly types?: { readonly input: PresenceEvent<Member>; readonly output: PresenceEvent<Member> } | undefined
    /** It has none. The key tells the compiler that its dates and bigints arrive as such. */
    readonly jsonSchema: unknown
  }
}

/** Tracks who is at each key, and what the others see of them. `definePresence` makes one. */
export interface Presence<Given, Member, Env = unknown> {
  /** The `response` of a stream that returns `join`. */
  readonly event: PresenceSchema<Member>
  /**
   * Makes `id` a member for as long as the subscription is read. Its first event has all members. A second stream of
   * the same id, or one that resumes, leaves the member's value as it is.
   */
  join(
    key: string,
    id: string,
    value: Given,
    options?: Omit<SubscribeOptions, 'last'>,
  ): Subscription<PresenceEvent<Member>>
  /** Replaces the given fields of a member. Resolves with `false`, and changes nothing, where `id` is no member. */
  update(env: Env, key: string, id: string, patch: Partial<Given>): Promise<boolean>
  /** The members by id, once every earlier update is stored. */
  list(env: Env, key: string): Promise<Record<string, Member>>
  /** @internal */
  readonly '~definition': unknown
}

/** Every stream stores its id. */
const MAX_ID_BYTES = 1024
const HOUR = 3_600_000
const RANGES: Record<keyof Timing, [least: number, most: number]> = {
  interval: [1, 5000],
  grace: [0, HOUR],
  checkEvery: [100, HOUR],
}

/**
 * Defines who is at each key, and what the others see of them.
 *
 * @example
 * const here = definePresence({ name: 'here', binding: 'TOPICS', member: z.object({ typing: z.boolean() }) })
 */
export function definePresence<S extends Schema>(options: PresenceOptions<S>): Presence<Input<S>, Received<S>>
/**
 * The same, with `binding` and each `env` checked against the app's bindings.
 *
 * @example
 * const here = definePresence<Env>()({ name: 'here', binding: 'TOPICS', member: Member })
 */
export function definePresence<Env>(): <S extends Schema, Binding extends BindingOf<Env>>(
  options: PresenceOptions<S, Binding>,
) => Presence<Input<S>, Received<S>, Pick<Env, Binding>>
export function definePresence(options?: PresenceOptions): unknown {
  return options ? createPresence(options) : createPresence
}

function timingOf({ name, interval = 100, grace = 5000, checkEvery = 30_000 }: PresenceOptions): Timing {
  const timing = { interval, grace, checkEvery }
  for (const [option, [least, most]] of Object.entries(RANGES)) {
    const value = timing[option as keyof Timing]
    if (Number.isInteger(value) && value >= least && value <= most) continue
    throw new TypeError(`Presence "${name}": ${option} is a whole number of milliseconds from ${least} to ${most}`)
  }
  return timing
}

function createPresence(options: PresenceOptions): Presence<unknown, unknown> {
  const { name, member } = options
  if (!isSchema(member)) throw new TypeError(`Presence "${name}": member is a schema`)
  const timing = timingOf(options)
  const event = eventSchemaOf(member)
  const writer = createMemberWriter(member, name)
  const definition: PresenceDefinition = register({
    ...define({ ...options, event }, 'Presence', 'presence@'),
    timing,
    writer,
    restoreReader: PresenceReader.restored,
    presencePart,
  })

  function checkId(id: string): void {
    if (typeof id !== 'string') throw new TypeError(`Presence "${name}": an id is a string`)
    if (exceedsBytes(id, MAX_ID_BYTES)) throw new RpcError(400, `A member's id holds at most ${MAX_ID_BYTES} bytes`)
  }

  return {
    event: event as never,
    join(key, id, value, given) {
      checkId(id)
      const arrival = { json: writer.write(value), beatEvery: timing.checkEvery / 2 }
      const readerOf: Source['readerOf'] = (env, topic) =>
        new PresenceReader(env, topic, id, crypto.randomUUID(), arrival)
      return subscribe(definition, key, given, readerOf) as Subscription<PresenceEvent>
    },
    async update(env, key, id, patch) {
      checkId(id)
      return askKey(env, definition.addressOf(key), 'update', { id, patch })
    },
    async list(env, key) {
      const list = (await askKey(env, definition.addressOf(key), 'roster', {})) as MemberList
      const { members } = definition.parse(list.event) as PresenceEvent
      return Object.fromEntries(members.map(({ id, value }) => [id, value]))
    },
    '~definition': definition,
  }
}
