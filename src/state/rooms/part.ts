import type { DurableObject } from 'cloudflare:workers'
import { hubMakers, TopicObject } from '../../platforms/cloudflare/key-object-class.ts'
import { type ActionCall, BATCH_BYTES, type Outcome, toThrown, weigh } from './calls.ts'
import type { RoomName } from './database.ts'
import type { Definition } from './definition.ts'
import { OpenRoom } from './open-room.ts'

/** What a Worker asks of a room's object, beside what it asks of a topic's. */
export interface RoomHost {
  act(room: RoomName, calls: ActionCall[], depth: number): Outcome[] | Promise<Outcome[]>
  snapshot(room: RoomName, depth: number): Outcome | Promise<Outcome>
  /** A Worker on edgemux 0.2.0 does not name the room. */
  eraseRoom(depth: number, room?: RoomName): void
}

function attempt(run: () => unknown): Outcome {
  try {
    return { result: run() }
  } catch (error) {
    return { thrown: toThrown(error) }
  }
}

/**
 * The base class of the Durable Object behind rooms, one for each key. One class can serve several definitions.
 *
 * @example
 * export class Boards extends roomObject(board) {}
 */
export function roomObject<Env = unknown>(
  ...rooms: { readonly '~definition': unknown }[]
): new (
  state: DurableObjectState,
  env: Env,
) => DurableObject<Env> {
  const definitions = new Map<string, Definition>()
  for (const room of rooms.length ? rooms : [undefined]) {
    const definition = room?.['~definition'] as Definition | undefined
    if (!definition) throw new TypeError('roomObject takes what defineRoom returns')
    const { name } = definition.options
    if (definitions.has(name)) throw new TypeError(`roomObject was given two rooms named "${name}"`)
    definitions.set(name, definition)
  }

  function definitionOf(name: string): Definition {
    const definition = definitions.get(name)
    if (definition) return definition
    throw new TypeError(`The class that room "${name}" is bound to does not serve it: add the room to its roomObject()`)
  }

  return class RoomObject extends TopicObject implements RoomHost {
    #room: OpenRoom | undefined

    constructor(state: DurableObjectState, env: unknown) {
      super(state, env)
      hubMakers.set(this, () => this.#open().hub)
    }

    #open(): OpenRoom {
      this.#room ??= new OpenRoom(this.ctx, this.env, definitionOf)
      return this.#room
    }

    /** Whatever a request stores goes to subscribers in one delivery, in the same turn. */
    #serve<T>(depth: number, request: (room: OpenRoom) => T): T {
      const room = this.#open()
      room.hub.depth.enter(depth)
      try {
        return request(room)
      } finally {
        room.hub.announce()
      }
    }

    /** Serves a request that runs the room's code, in the turn in which the room is found ready for it. */
    #serveReady<T>(name: RoomName, depth: number, request: (room: OpenRoom) => T): T | Promise<T> {
      return this.#serve(
        depth,
        (room) => room.prepare(name)?.then(() => this.#serveReady(name, depth, request)) ?? request(room),
      )
    }

    act(name: RoomName, calls: ActionCall[], depth: number): Outcome[] | Promise<Outcome[]> {
      return this.#serveReady(name, depth, (room) => {
        const outcomes: Outcome[] = []
        let bytes = 0
        for (const [action, args] of calls) {
          const check = (result: unknown): void => {
            bytes += weigh(result, `${action}()`)
          }
          outcomes.push(attempt(() => room.act(action, args, check)))
          if (bytes > BATCH_BYTES) break
        }
        return outcomes
      })
    }

    snapshot(name: RoomName, depth: number): Outcome | Promise<Outcome> {
      return this.#serveReady(name, depth, (room) => attempt(() => room.snapshot()))
    }

    eraseRoom(depth: number, name?: RoomName): void {
      this.#serve(depth, (room) => room.erase(name))
    }
  } as never
}
