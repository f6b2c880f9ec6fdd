import { isSchema, type Schema } from '../schema/standard.ts'
import { invalid, issuesOf } from '../schema/validation/issues.ts'
import { validatorOf } from '../schema/validation/validator.ts'
import { must } from './http-options.ts'
import type { HandlerContext, Middleware } from './procedure.ts'

/** Whether a call's params have to be read ahead of this middleware. */
export const needsParams = (middleware: Middleware): boolean => '~needsParams' in middleware

/**
 * Goes ahead of a middleware that names params. What the schema makes of them is not used, since a check of rights has to
 * see the very values that the handler will.
 */
export function paramsGuard(schema: Schema): Middleware {
  must(isSchema(schema), 'use takes a middleware, or a schema of the params that it reads and then the middleware')
  const validate = validatorOf(schema)
  const guard: Middleware = async (context) => {
    const { issues } = await validate((context as Partial<HandlerContext>).params)
    if (issues) throw invalid('params', issuesOf(issues))
    return context.next()
  }
  return Object.assign(guard, { '~needsParams': true })
}
