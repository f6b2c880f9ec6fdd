import { RpcError } from '../../messages/error.ts'
import { revive } from '../../messages/hint.ts'
import { isPlain } from '../../messages/json.ts'
import { exceedsBytes } from '../../messages/text.ts'
import type { Schema } from '../../schema/standard.ts'
import { createWriter } from '../../schema/values/writer.ts'

const MAX_MEMBER_BYTES = 65_536

/** Validates a presence's members, and writes them as JSON. */
export interface MemberWriter {
  write(value: unknown): string
  /** The member with the fields of `patch`. Where either is no object, `patch` is the whole of it. */
  merge(json: string, patch: unknown): string
  /** A stored member as today's schema has it, or `null` if it does not fit that. */
  conform(json: string): string | null
}

const isObject = (value: unknown): value is object =>
  typeof value === 'object' && !!value && !Array.isArray(value) && isPlain(value)

export function createMemberWriter(schema: Schema, name: string): MemberWriter {
  const writer = createWriter(schema, `member of presence ${name}`)
  const parse = (json: string): unknown => revive(JSON.parse(json), writer.hints ?? [])
  const refusal = (rule: string, options?: ErrorOptions): TypeError =>
    new TypeError(`Presence "${name}": ${rule}`, options)

  function toJson(value: unknown): string {
    const json = writer.write(value)
    if (typeof json === 'string') return json
    if (!json) throw refusal('a member cannot be undefined')
    json.catch(() => {})
    throw refusal('the member schema must be synchronous')
  }

  function write(value: unknown): string {
    const json = toJson(value)
    if (exceedsBytes(json, MAX_MEMBER_BYTES))
      throw new RpcError(413, `A member holds at most ${MAX_MEMBER_BYTES} bytes`)
    // A member passes its schema again with each update and each event, which must not change it.
    let cause: unknown
    try {
      if (toJson(parse(json)) === json) return json
    } catch (error) {
      cause = error
    }
    throw refusal('the member schema must accept its own output and leave it as it is. Transform values before', {
      cause,
    })
  }

  return {
    write,
    merge(json, patch) {
      const member = parse(json)
      return write(isObject(member) && isObject(patch) ? { ...member, ...patch } : patch)
    },
    conform(json) {
      try {
        return write(parse(json))
      } catch {
        return null
      }
    },
  }
}
