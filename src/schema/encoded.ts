import * as zod from 'zod/v4/core'
import { ENCODED, isZod } from './shapes/from-zod.ts'

const Encoded = /* @__PURE__ */ zod.$constructor<zod.$ZodType, zod.$ZodTypeDef & { innerType: zod.$ZodType }>(
  'Encoded',
  (inst, def) => {
    const init: (inst: zod.$ZodType, def: zod.$ZodTypeDef) => void = zod.$ZodType.init
    init(inst, def)
    inst._zod.parse = (payload, context) => def.innerType._zod.run(payload, { ...context, direction: 'backward' })
  },
)

/**
 * Runs a Zod schema backwards, for a `response`, an error's data or a topic's event. The handler returns what the
 * schema's codecs decode to, and the client gets what they encode it as.
 *
 * @example
 * const Link = z.codec(z.url(), z.instanceof(URL), { decode: (href) => new URL(href), encode: (url) => url.href })
 * rpc.procedure({ response: encoded(z.object({ home: Link })), handler: () => ({ home: new URL('https://example.com') }) })
 */
export function encoded<S extends zod.$ZodType>(schema: S): zod.$ZodType<zod.input<S>, zod.output<S>> {
  if (!schema || !isZod(schema)) throw new TypeError('encoded() takes a Zod schema')
  return new Encoded({ type: ENCODED, innerType: schema }) as never
}
