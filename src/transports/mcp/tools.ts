import type { Tool } from '@modelcontextprotocol/server'
import type { McpOptions } from '../../router/procedure.ts'
import type { ProcedureInfo } from '../../router/table.ts'
import { compact } from '../../schema/documents/compact.ts'
import { type JsonSchema, toJsonSchema } from '../../schema/documents/json-schema.ts'
import { admitsUndefined, isNothing, mayBeAbsent, presentOf, requiredKeysOf } from '../../schema/documents/structure.ts'
import { locateSchema, type Use } from '../../schema/documents/type-names.ts'
import { formsOf, isObjectShape } from '../../schema/shapes/forms.ts'
import type { Shape } from '../../schema/shapes/shape.ts'
import { argumentsSchemaOf } from './arguments.ts'

/** A procedure as a tool. MCP's arguments and results are objects, so any other value travels under a key. */
export interface ProcedureTool {
  name: string
  procedure: string
  /** Writes its schemas, which is too slow to do for every tool while a Worker starts. */
  list(): Tool
  /** The params for a call's arguments. */
  paramsOf(args: Record<string, unknown> | undefined): unknown
  /** The structured content for a result, if there is to be any. */
  contentOf(result: unknown): Record<string, unknown> | undefined
}

const TOOL_NAME = /^[\w.-]{1,128}$/

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

const asRoot = (schema: JsonSchema): Tool['inputSchema'] => ({ ...schema, type: 'object' })

function wrapped(shape: Shape, key: string, optional: boolean): Shape {
  return { kind: 'object', fields: new Map([[key, { shape, optional }]]), rest: undefined, strict: false }
}

function inputOf({ name, params }: ProcedureInfo): [Use | undefined, ProcedureTool['paramsOf']] {
  const use = params && locateSchema(params, name, 'params')
  if (!use || (use.shape && isNothing(use.shape))) return [undefined, () => undefined]
  const { shape = { kind: 'any' } } = use
  const present = presentOf(shape)
  if (!present.length || !present.every((part) => part.kind === 'any' || isObjectShape(part))) {
    return [{ ...use, shape: wrapped(shape, 'params', mayBeAbsent(shape)) }, (args) => args?.params]
  }
  return [use, (args) => args]
}

function outputOf({ name, response }: ProcedureInfo): [Use | undefined, ProcedureTool['contentOf']] {
  const use = response && locateSchema(response, name, 'response')
  const asItIs: ProcedureTool['contentOf'] = (result) => (isObject(result) ? result : undefined)
  if (!use?.shape || isNothing(use.shape)) return [undefined, asItIs]
  const { shape } = use
  if (formsOf(shape).every(isObjectShape)) return [use, asItIs]
  return [{ ...use, shape: wrapped(shape, 'result', admitsUndefined(shape)) }, (result) => compact({ result })]
}

function toolOf(procedure: ProcedureInfo): ProcedureTool {
  const { mcp, method, deprecated } = procedure
  const options: McpOptions = typeof mcp === 'object' ? mcp : typeof mcp === 'string' ? { description: mcp } : {}
  const { name = procedure.name.replaceAll('.', '_'), title, description = procedure.description } = options
  if (!TOOL_NAME.test(name)) {
    throw new TypeError(`Procedure "${procedure.name}": a tool's name is 1 to 128 letters, digits, _, - or dots`)
  }
  const note = deprecated && (deprecated === true ? 'Deprecated.' : `Deprecated: ${deprecated}`)
  const needed = requiredKeysOf(procedure.headers && locateSchema(procedure.headers, name, 'headers').shape).join(', ')
  const needs = needed && `The MCP client must be set up to send these HTTP headers, which are no arguments: ${needed}.`
  const [input, paramsOf] = inputOf(procedure)
  const [output, contentOf] = outputOf(procedure)
  const list = (): Tool =>
    compact({
      name,
      title,
      description: [description, note, needs].filter(Boolean).join('\n\n') || undefined,
      inputSchema: asRoot(input ? argumentsSchemaOf(input) : { properties: {} }),
      outputSchema: output && asRoot(toJsonSchema(output)),
      annotations: compact({
        readOnlyHint: options.readOnly ?? method === 'get',
        destructiveHint: options.destructive,
        idempotentHint: options.idempotent,
      }),
    })
  return { name, procedure: procedure.name, list, paramsOf, contentOf }
}

/** The tools of a table, by name. Throws for two under one name. */
export function toolsOf(procedures: readonly ProcedureInfo[]): Map<string, ProcedureTool> {
  const tools = new Map<string, ProcedureTool>()
  for (const tool of procedures.filter(({ transports }) => transports.includes('mcp')).map(toolOf)) {
    const { name } = tool
    const owner = tools.get(name)?.procedure
    if (owner) {
      throw new TypeError(`Procedures "${owner}" and "${tool.procedure}" are both the tool "${name}": set mcp.name`)
    }
    tools.set(name, tool)
  }
  return tools
}
