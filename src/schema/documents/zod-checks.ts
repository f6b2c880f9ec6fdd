import type { $ZodCheckStringFormatDef, $ZodChecks, $ZodRecordDef, $ZodType } from 'zod/v4/core'

/** JSON Schema's keywords for a value's limits. Those of a bigint are bigints. */
export interface Constraints {
  integer?: boolean
  format?: string
  pattern?: string
  minimum?: number | bigint
  maximum?: number | bigint
  exclusiveMinimum?: number | bigint
  exclusiveMaximum?: number | bigint
  multipleOf?: number | bigint
  minLength?: number
  maxLength?: number
  minItems?: number
  maxItems?: number
  uniqueItems?: boolean
  /** Of a file, for which JSON Schema has no keywords. */
  mediaTypes?: string[]
  minBytes?: number
  maxBytes?: number
  propertyNames?: Constraints & { enum?: string[] }
  /** Keys that a record must have. */
  required?: string[]
  /** For a record that lets the keys that it does not know pass with any value. */
  additionalProperties?: true
}

const NUMERIC_FORMATS: Record<string, Constraints> = {
  safeint: { integer: true },
  int32: { integer: true, format: 'int32', minimum: -(2 ** 31), maximum: 2 ** 31 - 1 },
  uint32: { integer: true, minimum: 0, maximum: 2 ** 32 - 1 },
  float32: { format: 'float' },
  int64: { format: 'int64' },
  uint64: { minimum: 0n, maximum: 18_446_744_073_709_551_615n },
}

/** Zod's string formats that JSON Schema has a name for. The others are told by their pattern. */
const STRING_FORMATS: Record<string, string> = {
  email: 'email',
  url: 'uri',
  uuid: 'uuid',
  guid: 'uuid',
  datetime: 'date-time',
  date: 'date',
  duration: 'duration',
  ipv4: 'ipv4',
  ipv6: 'ipv6',
}

/** A JSON Schema pattern has no flags, and is read as Unicode. */
function patternOf(pattern: RegExp | undefined): Constraints {
  if (!pattern || /[imsv]/.test(pattern.flags)) return {}
  try {
    return { pattern: new RegExp(pattern.source, 'u').source }
  } catch {
    return {}
  }
}

function stringFormatOf(def: $ZodCheckStringFormatDef & { local?: boolean; precision?: number | null }): Constraints {
  const format = STRING_FORMATS[def.format]
  // RFC 3339 wants a zone and seconds.
  return format && !def.local && def.precision !== -1 ? { format } : patternOf(def.pattern)
}

function limitOf({ _zod: { def } }: $ZodChecks, unit: 'Length' | 'Items'): Constraints {
  switch (def.check) {
    case 'greater_than':
      return { [def.inclusive ? 'minimum' : 'exclusiveMinimum']: def.value }
    case 'less_than':
      return { [def.inclusive ? 'maximum' : 'exclusiveMaximum']: def.value }
    case 'multiple_of':
      return def.value > 0 ? { multipleOf: def.value } : {}
    case 'number_format':
    case 'bigint_format':
      return NUMERIC_FORMATS[def.format ?? ''] ?? {}
    case 'min_length':
      return { [`min${unit}`]: def.minimum }
    case 'max_length':
      return { [`max${unit}`]: def.maximum }
    case 'length_equals':
      return { [`min${unit}`]: def.length, [`max${unit}`]: def.length }
    case 'min_size':
      return { minBytes: def.minimum }
    case 'max_size':
      return { maxBytes: def.maximum }
    case 'size_equals':
      return { minBytes: def.size, maxBytes: def.size }
    case 'mime_type':
      return { mediaTypes: def.mime }
    case 'string_format':
      return stringFormatOf(def)
    default:
      return {}
  }
}

function keysOf({ keyType, valueType, mode, partial }: $ZodRecordDef & { partial?: boolean }): Constraints {
  if (mode === 'loose') return { additionalProperties: true }
  if (!keyType._zod.values) {
    const limits = keyType._zod.def.type === 'string' ? constraintsOf(keyType) : {}
    return Object.keys(limits).length ? { propertyNames: limits } : {}
  }
  const keys = Array.from(keyType._zod.values, String)
  const hasAll = !partial && !valueType._zod.optin && !valueType._zod.optout
  return { propertyNames: { enum: keys }, ...(hasAll && { required: keys }) }
}

/** The limits that a Zod schema's own checks set. One that JSON Schema cannot state exactly is left out. */
export function constraintsOf(schema: $ZodType): Constraints {
  const { def, traits, pattern } = schema._zod
  if (def.type === 'record') return keysOf(def as $ZodRecordDef)
  if (def.type === 'template_literal') return patternOf(pattern)
  if (!/^(string|number|bigint|array|file)$/.test(def.type)) return {}

  // A format such as `z.email()` is its own first check.
  const checks = [...(traits.has('$ZodCheck') ? [schema] : []), ...(def.checks ?? [])] as $ZodChecks[]
  let found: Record<string, unknown> = {}
  for (const check of checks) {
    // What held before `trim()` and its like need not hold after.
    if (check._zod.def.check === 'overwrite') {
      found = Object.fromEntries(Object.entries(found).filter(([key]) => key === 'format' || key === 'integer'))
    }
    for (const [key, value] of Object.entries(limitOf(check, def.type === 'array' ? 'Items' : 'Length'))) {
      const known = found[key] as number
      const isLooser = /min/i.test(key) ? value < known : /max/i.test(key) && value > known
      if (!isLooser && (typeof value !== 'number' || Number.isFinite(value))) found[key] = value
    }
  }
  return found
}
