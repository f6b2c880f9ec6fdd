import type { DurableObject } from 'cloudflare:workers'
import { roomPart } from '../../state/rooms/part.ts'
import { keyObjectClass } from './key-object-class.ts'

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
  if (!rooms.length) throw new TypeError('roomObject takes what defineRoom returns')
  return keyObjectClass("A room's object", roomPart(rooms, 'roomObject')) as never
}
