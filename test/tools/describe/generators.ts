import { cpSync, mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { run } from '../../package/npm.ts'
import { ROOT } from '../../support/workerd.ts'

/** The generators are large and want TypeScript 5, so they have an install of their own. */
export async function installGenerators(folder) {
  for (const file of ['package.json', 'package-lock.json']) {
    cpSync(join(ROOT, 'test/tools/describe/generators', file), join(folder, file))
  }
  await run(folder, ['npm', 'ci', '--ignore-scripts'])
}

const literal = (value) => JSON.stringify(value)

/** What a caller passes for each part of an operation. */
function inputsOf({ parameters = [], requestBody }, params) {
  const keysIn = (place) => parameters.filter((one) => one.in === place).map(({ name }) => name)
  const pick = (keys) => Object.fromEntries(keys.map((key) => [key, params?.[key]]))
  const [path, query] = [keysIn('path'), keysIn('query')]
  const rest = path.length ? pick(Object.keys(params).filter((key) => !path.includes(key))) : params
  return {
    path: path.length ? pick(path) : undefined,
    query: query[0] === '$json' ? { $json: literal(rest) } : query.length ? pick(query) : undefined,
    body: requestBody && rest,
  }
}

/** The document has these right, but the types of openapi-typescript or openapi-fetch refuse their values. */
const BEYOND_ITS_TYPES = /^(nil|tupleWithRest|mixedCatchall)\./

const camelCase = (name) => name.replace(/\.(\w)/g, (_, first) => first.toUpperCase())

/** For each generator: its command, how a script begins, and the source of one call that gives `{ status, data }`. */
export const GENERATORS = {
  'openapi-typescript': {
    command: ['openapi-typescript/bin/cli.js', 'openapi.json', '--output', 'api.ts'],
    head: `import createClient from 'openapi-fetch'
      import type { paths } from './api.ts'
      const client = () => createClient<paths>({ baseUrl: 'http://api' })`,
    call({ url, method, operation, params }) {
      const { body, ...parts } = inputsOf(operation, params)
      const cast = BEYOND_ITS_TYPES.test(operation.operationId) ? ' as any' : ''
      const parseAs = operation.responses[200].content?.['application/json'] ? undefined : 'text'
      return `client().${method.toUpperCase()}(${literal(url)}, ${literal({ params: parts, body, parseAs })}${cast})
        .then(({ response, data, error }) => ({ status: response.status, data: response.ok ? data : error }))`
    },
  },
  orval: {
    command: ['orval/dist/bin/orval.mjs', '--input', 'openapi.json', '--output', 'api.ts', '--client', 'fetch'],
    head: `import * as api from './api.ts'`,
    call({ operation, params }) {
      const { path = {}, body, query } = inputsOf(operation, params)
      const values = [...Object.values(path), body, query].filter((value) => value !== undefined)
      return `api.${camelCase(operation.operationId)}(${values.map(literal).join(', ')})`
    },
  },
}

/** Generates a client in `folder`, below the install, with a script whose default export makes each of `calls`. */
export async function generate(folder, { command: [bin, ...args], head, call }, document, calls) {
  mkdirSync(folder)
  writeFileSync(join(folder, 'openapi.json'), literal(document))
  await run(folder, [process.execPath, `../node_modules/${bin}`, ...args])
  const source = `${head}\nexport default [\n${calls.map((one) => `() => ${call(one)},\n`).join('')}]\n`
  writeFileSync(join(folder, 'calls.ts'), source)
}

/** Rejects with what TypeScript finds wrong with a generated client and its calls. */
export function compile(folder) {
  const options = '--strict --noEmit --skipLibCheck --allowImportingTsExtensions --target es2022 --module nodenext'
  return run(folder, [process.execPath, '../node_modules/typescript/bin/tsc', ...options.split(' '), 'calls.ts'])
}
