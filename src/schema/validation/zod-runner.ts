// Runs a Zod schema through a copy whose containers are ours to wrap. The app's own schemas are never changed.
import * as zod from 'zod/v4/core'
import { isPreprocess } from '../shapes/from-zod.ts'
import { asContainer, asKey, asPart, type Run } from './first-fault.ts'
import { inSlices } from './slices.ts'
import { type Def, defOf, isCompilable, isLeaf, PARTS, WRAPPED } from './zod-defs.ts'

type Schema = zod.$ZodType
type RunnerOf = (schema: Schema) => Run

const pass: Run = (payload) => payload

/** Stands for `schema` in all but how it runs. */
const runningAs = (schema: Schema, run: Run): Schema =>
  ({ _zod: Object.create(schema._zod, { run: { value: run } }) }) as Schema

function later(make: () => Run): Run {
  let run: Run | undefined
  return (payload, context) => {
    run ??= make()
    return run(payload, context)
  }
}

/** Copies descriptors, since a default is a getter. Checks that only register a schema would do so a second time. */
function copyOf(schema: Schema, changes: Def): Run {
  const checks = defOf(schema).checks?.filter(({ _zod }) => !/^(meta|describe)$/.test(`${_zod.def.check}`))
  const describe = Object.getOwnPropertyDescriptors
  const def = Object.defineProperties({}, { ...describe(schema._zod.def), ...describe({ checks, ...changes }) })
  const { _zod } = zod.util.clone(schema, def as zod.$ZodTypeDef)
  return (payload, context) => _zod.run(payload, context)
}

/** Zod up to 4.3 assigns this key to its result, which gives that result a prototype of the caller's choosing. */
const withoutProtoKey =
  (run: Run): Run =>
  (payload, context) => {
    const { value } = payload
    if (typeof value === 'object' && value && Object.hasOwn(value, '__proto__')) {
      payload.value = Object.fromEntries(Object.entries(value).filter(([key]) => key !== '__proto__'))
    }
    return run(payload, context)
  }

/** A key's schema may also make that key of another, as by lowering its case. */
const neverProtoKey =
  (run: Run): Run =>
  (payload, context) => {
    const input = payload.value
    const result = run(payload, context) as zod.ParsePayload
    if (result.value === '__proto__') result.issues.push({ code: 'custom', input, message: 'This key is reserved' })
    return result
  }

function childrenOf(schema: Schema, runnerOf: RunnerOf): Def {
  const def = defOf(schema)
  const whole = (child: Schema): Schema => runningAs(child, runnerOf(child))
  const part = (child: Schema): Schema => runningAs(child, asPart(runnerOf(child)))
  const children: Def = {}
  for (const key of [...PARTS, ...WRAPPED]) {
    const child = def[key] as Schema | Schema[] | undefined
    const wrap = PARTS.includes(key) ? part : whole
    if (child) children[key] = Array.isArray(child) ? child.map(wrap) : wrap(child)
  }
  const { shape, keyType, out } = def as Def & { keyType?: Schema; out: Schema }
  if (shape) {
    children.shape = {
      ...shape,
      ...Object.fromEntries(Object.entries(shape).map(([key, field]) => [key, part(field)])),
    }
  }
  if (keyType) children.keyType = runningAs(keyType, asKey(neverProtoKey(runnerOf(keyType))))
  if (def.type === 'lazy') {
    const inner = whole((schema as zod.$ZodLazy)._zod.innerType)
    Object.assign(children, { getter: () => inner, _cachedInner: inner })
  }
  if (isPreprocess(schema)) {
    const run = runnerOf(out)
    children.out = runningAs(out, (payload, context) => {
      if (context.restore) payload.value = context.restore(out, payload.value)
      return run(payload, context)
    })
  }
  return children
}

const listOf = (element: Schema): Run => asContainer(leafOf(new zod.$ZodArray({ type: 'array', element })))

/** Only parts that call the app's functions can be asynchronous, and so need slices. */
function containerOf(schema: Schema, children: Def): Run {
  const def = defOf(schema)
  const runWith = (changes: Def): Run => asContainer(copyOf(schema, { ...children, ...changes }))
  const unlisted = ['element', 'rest', 'catchall', 'valueType', 'keyType'].filter((key) => def[key])
  const hasFewKeys = (def.keyType as Schema | undefined)?._zod.values
  if (hasFewKeys || unlisted.every((key) => isCompilable(def[key] as Schema))) return runWith({})
  return inSlices(def, {
    all: runWith({}),
    slice: later(() => (def.rest ? listOf(children.rest as Schema) : runWith({ checks: [], shape: {} }))),
    others: later(() => runWith(Object.fromEntries(unlisted.map((key) => [key, runningAs(def[key] as Schema, pass)])))),
  })
}

function interpreted(schema: Schema, runnerOf: RunnerOf): Run {
  const { type, catchall } = defOf(schema)
  const children = childrenOf(schema, runnerOf)
  if (/^(array|tuple|record|object)$/.test(`${type}`)) {
    const takesOtherKeys = type === 'record' || (catchall && defOf(catchall as Schema).type !== 'never')
    return takesOtherKeys ? withoutProtoKey(containerOf(schema, children)) : containerOf(schema, children)
  }
  const run = copyOf(schema, children)
  if (type !== 'intersection') return run
  return (payload, context) => {
    if (context.search) context.search.hasIntersection = true
    return run(payload, context)
  }
}

/**
 * Runs a schema as generated code, and interprets it only to learn the issues. Workers allow generated code only while
 * they start, and Zod has it from 4.5. `z.compile` would also generate a second function, which doubles the start-up.
 */
function compiled(schema: Schema): Run {
  const explain = later(() => interpreterOf(schema))
  try {
    const parse = zod.compileFn(schema)
    return (payload, context) => {
      const value = parse(payload.value)
      if (typeof value === 'symbol') return explain(payload, context)
      payload.value = value
      return payload
    }
  } catch {
    return explain
  }
}

function leafOf(schema: Schema): Run {
  const { type, transform } = defOf(schema)
  if (type !== 'transform' || !transform || schema._zod.traits.has('ZodTransform')) {
    return (payload, context) => schema._zod.run(payload, context)
  }
  // A transform of `zod/mini` makes a promise of any result where it may wait at all.
  return (payload) => {
    const settle = (value: unknown): zod.ParsePayload => Object.assign(payload, { value })
    const value = transform(payload.value, payload)
    return value instanceof Promise ? value.then(settle) : settle(value)
  }
}

function createRunners(mayCompile: boolean): RunnerOf {
  const runners = new WeakMap<Schema, Run>()
  return function runnerOf(schema) {
    const known = runners.get(schema)
    if (known) return known
    // This stands if the schema is met again within itself.
    runners.set(
      schema,
      later(() => runnerOf(schema)),
    )
    const run = isLeaf(defOf(schema))
      ? leafOf(schema)
      : mayCompile && isCompilable(schema)
        ? compiled(schema)
        : interpreted(schema, runnerOf)
    runners.set(schema, run)
    return run
  }
}

const interpreterOf = /* @__PURE__ */ createRunners(false)

/** Compiles each part of a schema that has no transform or refinement in it, and interprets the rest. */
export const runnerOf = /* @__PURE__ */ createRunners(true)
