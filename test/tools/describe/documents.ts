import { Validator } from '@seriousme/openapi-schema-validator'
import { Ajv2020 } from 'ajv/dist/2020.js'
import addFormats from 'ajv-formats'
import { createRouter, createRpc } from 'edgemux'
import { toAppDefinition, toOpenApi } from 'edgemux/describe'
import { expect } from 'vitest'

export const rpc = createRpc()

export const procedure = (options) => rpc.procedure({ handler: ({ params }) => params, ...options })

function documentOf(make, table, options) {
  const warnings = []
  const document = make(createRouter(table), { onWarning: (warning) => warnings.push(warning), ...options })
  return { ...document, document, warnings }
}

/** The document of a table, with its parts beside it and the `warnings` that it gave. */
export const definitionOf = (table, options) => documentOf(toAppDefinition, table, options)
export const openApiOf = (table, options) => documentOf(toOpenApi, table, options)

export async function expectValidOpenApi(document) {
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true })
}

/** Lists what Ajv finds wrong with a value, by a schema within an OpenAPI document. An unknown keyword throws. */
export function faultsOf(document, schema, value) {
  const ajv = addFormats(new Ajv2020({ strictTuples: false, strictTypes: false }))
  const standalone = JSON.stringify({ ...schema, $defs: document.components.schemas })
  const validate = ajv
    .addKeyword('discriminator')
    .compile(JSON.parse(standalone.replaceAll('#/components/schemas/', '#/$defs/')))
  return validate(value) ? [] : validate.errors
}
