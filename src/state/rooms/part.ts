import type { Part } from '../core/key-object.ts'
import { type ActionCall, BATCH_BYTES, type Outcome, toThrown, weigh } from './calls.ts'
import { type RoomName, type Survey, survey } from './database.ts'
import type { RoomDefinition } from './definition.ts'
import { OpenRoom } from './open-room.ts'

export interface RoomRequests {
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

function actAll(room: OpenRoom, calls: ActionCall[]): Outcome[] {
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
}

/** Runs the code of rooms in their keys' objects. `maker` is the function that was given them, for errors. */
export function roomPart(rooms: readonly unknown[], maker: string): Part<RoomRequests, Survey> {
  const definitions = new Map<string, RoomDefinition>()
  for (const room of rooms) {
    const definition = (room as { '~definition'?: RoomDefinition } | undefined)?.['~definition']
    if (definition?.kind !== 'Room') throw new TypeError(`${maker} takes what defineRoom returns`)
    const { name } = definition
    if (definitions.has(name)) throw new TypeError(`${maker} was given two rooms named "${name}"`)
    definitions.set(name, definition)
  }

  function definitionOf(name: string): RoomDefinition {
    const definition = definitions.get(name)
    if (definition) return definition
    throw new TypeError(`The class that room "${name}" is bound to does not serve it: add the room to its ${maker}()`)
  }

  return {
    requests: ['act', 'snapshot', 'eraseRoom'],
    inspect: survey,
    open(object, found) {
      let room = found.isStored ? new OpenRoom(object, found, definitionOf) : undefined

      /** Whatever a request stores goes to subscribers in one delivery, in the same turn. */
      function serve<T>(depth: number, request: (room: OpenRoom) => T): T {
        room ??= new OpenRoom(object, found, definitionOf)
        object.depth.enter(depth)
        try {
          return request(room)
        } finally {
          object.announce()
        }
      }

      /** Serves a request that runs the room's code, in the turn in which the room is found ready for it. */
      const serveReady = <T>(name: RoomName, depth: number, request: (room: OpenRoom) => T): T | Promise<T> =>
        serve(depth, (room) => room.prepare(name)?.then(() => serveReady(name, depth, request)) ?? request(room))

      return {
        requests: {
          act: (name, calls, depth) => serveReady(name, depth, (room) => actAll(room, calls)),
          snapshot: (name, depth) => serveReady(name, depth, (room) => attempt(() => room.snapshot())),
          eraseRoom: (depth, name) => serve(depth, (room) => room.erase(name)),
        },
        stop: () => room?.stop(),
      }
    },
  }
}
