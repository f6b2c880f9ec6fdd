import { JSON_PARAMS } from '../../messages/names.ts'
import { compact } from '../../schema/documents/compact.ts'
import type { Example } from './examples/format.ts'
import type { NamedExamples, OperationRequest, Parameter } from './openapi-request.ts'
import { type OperationResponse, statusOfCode } from './openapi-responses.ts'
import { type Subject, titleOf } from './subjects.ts'

/** Where an operation has the parts of one call's params. `pathKeys` is as for `requestOf`. */
export function spread(
  params: unknown,
  pathKeys: Map<string, string>,
): { rest: unknown; at(parameter: Parameter): unknown } {
  const fields = new Map(Object.entries(params ?? {}))
  const rest = pathKeys.size ? Object.fromEntries([...fields].filter(([key]) => !pathKeys.has(key))) : params
  const keys = new Map(Array.from(pathKeys, ([key, name]) => [name, key]))
  return {
    rest,
    at({ name, in: place }) {
      if (place === 'path') return fields.get(keys.get(name) as string)
      return place === 'header' ? undefined : name === JSON_PARAMS ? JSON.stringify(rest) : fields.get(name)
    },
  }
}

/** The failure object of an example, as it is on the wire. */
export const failureIn = ({ error }: Example): object | undefined =>
  error && compact({ code: error.code, message: error.message, data: error.data })

function add(target: { examples?: NamedExamples } | undefined, example: Example, at: number, value: unknown): void {
  if (!target || value === undefined) return
  // The one name pairs the request of a call with its response.
  target.examples = { ...target.examples, [`example${at + 1}`]: { summary: titleOf(example, at), value } }
}

export function addRequestExamples(
  { procedure }: Subject,
  { parameters, requestBody }: OperationRequest,
  pathKeys: Map<string, string>,
  examples: Example[],
): void {
  const [media] = procedure.body ? [] : Object.values(requestBody?.content ?? {})
  for (const [at, example] of examples.entries()) {
    const parts = spread(example.params, pathKeys)
    for (const parameter of parameters) add(parameter, example, at, parts.at(parameter))
    add(media, example, at, parts.rest)
  }
}

export function addResponseExamples(
  { procedure: { status = 200 } }: Subject,
  responses: Record<string, OperationResponse>,
  examples: Example[],
): void {
  for (const [at, example] of examples.entries()) {
    const { result, events, error } = example
    const response = error ? (responses[statusOfCode(error.code)] ?? responses.default) : responses[status]
    const [media] = Object.values(response?.content ?? {})
    // The schema of a stream is that of one event.
    add(media, example, at, failureIn(example) ?? (events?.length ? { event: 'message', data: events[0] } : result))
  }
}
