import type { $ZodType } from 'zod/v4/core'
import { ENCODED, isPreprocess } from '../shapes/from-zod.ts'

/** The keys that we read of the definitions of all Zod's schemas and checks. */
export interface Def {
  type?: string
  check?: string
  checks?: { _zod: { def: Def } }[]
  shape?: Record<string, $ZodType>
  fn?: unknown
  pattern?: unknown
  transform?: (value: unknown, payload: unknown) => unknown
  [key: string]: unknown
}

export const defOf = (schema: $ZodType): Def => schema._zod.def as never

/** The keys under which a container holds its parts. */
export const PARTS = ['element', 'items', 'rest', 'catchall', 'valueType']
/** Those under which a schema holds others that get its value whole. */
export const WRAPPED = ['innerType', 'options', 'left', 'right', 'in', 'out']

const HOLDERS = [...PARTS, ...WRAPPED, 'keyType']

/** A type that is not listed is run whole, as Zod runs it. */
const BRANCHES =
  /^(object|array|tuple|record|union|intersection|pipe|lazy|optional|nullable|default|prefault|catch|readonly|nonoptional|success)$/

export const isLeaf = (def: Def): boolean => !BRANCHES.test(`${def.type}`)

/** Zod's own checks. Any other runs a function of the app. */
const BUILT_IN = /_(than|of|format|size|length|equals|type)$|^(describe|meta)$/

const callsApp = ({ check, fn, pattern, transform }: Def): boolean =>
  !!transform || (!!fn && !pattern) || (!!check && !BUILT_IN.test(check))

/** Compiled code hands these to Zod's interpreter, where nothing bounds their issues. */
const isInterpreted = (def: Def): boolean =>
  def.type === 'lazy' || def.type === 'catch' || !!def.unionFallback || (def.inclusive === false && !def.discriminator)

const childrenIn = (def: Def): $ZodType[] =>
  def.shape
    ? Object.values(def.shape).concat((def.catchall ?? []) as $ZodType[])
    : HOLDERS.flatMap((key) => (def[key] ?? []) as $ZodType[])

const verdicts = /* @__PURE__ */ new WeakMap<$ZodType, boolean>()

/**
 * Whether a schema may run as compiled code. That gives no issues and cannot wait, so it may have to be followed by a
 * second run, which no transform or refinement may see.
 */
export function isCompilable(schema: $ZodType): boolean {
  if (verdicts.has(schema)) return !!verdicts.get(schema)
  // This stands if the schema is met again within itself.
  verdicts.set(schema, false)
  const def = defOf(schema)
  const verdict =
    !callsApp(def) &&
    !def.checks?.some(({ _zod }) => callsApp(_zod.def)) &&
    !isInterpreted(def) &&
    !isPreprocess(schema) &&
    def.type !== ENCODED &&
    (isLeaf(def) || childrenIn(def).every(isCompilable))
  verdicts.set(schema, verdict)
  return verdict
}
