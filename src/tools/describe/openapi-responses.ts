import { DECLARED, RAW } from '../../messages/headers.ts'
import { isBodiless } from '../../router/http-options.ts'
import type { JsonSchema, JsonSchemaWriter } from '../../schema/documents/json-schema.ts'
import { admitsUndefined, isNothing } from '../../schema/documents/structure.ts'
import type { Use } from '../../schema/documents/type-names.ts'
import { BINARY, type Content, json } from './openapi-request.ts'
import type { Subject } from './subjects.ts'

export interface OperationResponse {
  description: string
  headers?: Record<string, { description: string; schema: JsonSchema }>
  content?: Content
}

const STACK = { type: 'array', items: { type: 'string' }, description: 'Sent only by a server in debug mode.' }

function failureOf(code: JsonSchema, data: JsonSchema | undefined, needsData = false): JsonSchema {
  return {
    type: 'object',
    properties: {
      code: { type: 'integer', ...code },
      message: { type: 'string' },
      ...(data && { data }),
      stack: STACK,
    },
    required: needsData ? ['code', 'message', 'data'] : ['code', 'message'],
  }
}

/** The object that every failure is. */
export const failureSchema = (): JsonSchema =>
  failureOf({ description: 'The HTTP status, or a code of the app that is sent with status 500.' }, {})

export const statusOfCode = (code: number): number => (code >= 400 && code <= 599 ? code : 500)

const isVoid = (use: Use | undefined): boolean => !!use?.shape && isNothing(use.shape)

const mayBeVoid = (use: Use | undefined): boolean =>
  !use?.shape || admitsUndefined(use.shape) || use.shape.kind === 'any' || use.shape.kind === 'opaque'

/** OpenAPI 3.1 has no word for a sequence, so the schema is that of one event, with its `data` parsed. */
function eventsOf(data: JsonSchema | undefined, needsData: boolean, failure: JsonSchema): JsonSchema {
  const eventOf = (event: JsonSchema, others: object, required: string[]): JsonSchema => ({
    type: 'object',
    properties: { event: { type: 'string', ...event }, ...others },
    required: ['event', ...required],
  })
  const id = { type: 'string', description: 'Send the latest as Last-Event-ID to resume.' }
  return {
    oneOf: [
      eventOf({ const: 'message' }, { id, ...(data && { data }) }, needsData ? ['data'] : []),
      eventOf({ const: 'error' }, { data: failure }, ['data']),
      eventOf({ enum: ['start', 'heartbeat', 'reopen', 'end', 'done'] }, { id }, []),
    ],
  }
}

/** The responses of a procedure, by status. `failure` refers to the failure object. */
export function responsesOf(
  { procedure, params, headers, response, errors }: Subject,
  failure: JsonSchema,
  writer: JsonSchemaWriter,
): Record<string, OperationResponse> {
  const declared = [...errors].map(([code, data]) => ({
    code,
    status: statusOfCode(code),
    schema: failureOf({ const: code }, isVoid(data) ? undefined : writer.write(data), !mayBeVoid(data)),
  }))
  // Validation, middleware or a plain RpcError can fail with a declared code and other data.
  const anyOf = (some: typeof declared): JsonSchema =>
    some.length ? { anyOf: [...some.map(({ schema }) => schema), failure] } : failure

  const { status: success = 200, raw, body } = procedure
  const result = isVoid(response) || isBodiless(success) ? undefined : response ? writer.write(response) : {}
  const responses: Record<string, OperationResponse> = {}
  if (procedure.stream) {
    responses[200] = {
      description: 'Server-sent events, each as in the schema. The last is `done`, also after `error`.',
      headers: {
        'heartbeat-interval': { description: 'Milliseconds between heartbeats.', schema: { type: 'integer' } },
      },
      content: { 'text/event-stream': { schema: eventsOf(result, !mayBeVoid(response), anyOf(declared)) } },
    }
  } else if (raw) {
    responses[200] = {
      description: 'A response that the handler makes. It may have any status, type and headers.',
      headers: { [RAW]: { description: 'Tells it from a failure.', schema: { type: 'string', const: 'true' } } },
      content: { '*/*': { schema: BINARY } },
    }
  } else if (result) {
    const description = mayBeVoid(response) ? 'The result, or an empty body where there is none.' : 'The result.'
    responses[success] = { description, content: json(result) }
  } else {
    responses[success] = { description: 'Success, with an empty body.' }
  }

  const checked = [params && 'params', headers && 'headers'].filter(Boolean).join(' or ')
  if (checked) {
    responses[400] = { description: `Invalid ${checked}. \`data.issues\` names the fields.`, content: json(failure) }
  }
  if (body) responses[413] = { description: `The body has over ${body.maxBytes} bytes.`, content: json(failure) }
  if (body?.types) responses[415] = { description: 'The body has another type.', content: json(failure) }
  for (const { status } of declared) {
    const sharing = declared.filter((error) => error.status === status)
    responses[status] = {
      description: `The declared error ${sharing.map(({ code }) => code).join(' or ')}, or another failure.`,
      headers: {
        [DECLARED]: { description: 'Present for a declared error.', schema: { type: 'string', const: 'true' } },
      },
      content: json(anyOf(sharing)),
    }
  }
  return { ...responses, default: { description: 'A failure.', content: json(failure) } }
}
