import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { startBaseServer } from './base-server.ts'
import { definitionOf, generate } from './command.ts'

const STRING = { type: 'string' }
const HOSTILE = `"'\`\${globalThis.injected = 1}\\\n\u2028*/ globalThis.injected = 1 /* </script>`
const object = (properties, metadata?) => ({ properties, metadata })

test('a definition with nothing in it compiles', async () => {
  const { createClient } = await generate(definitionOf({}))
  expect(createClient({ baseUrl: 'http://127.0.0.1' }).$status).toBe('idle')
})

test('reserved and hostile names stay names, and descriptions stay comments', async () => {
  const typeNames = ['class', 'Date', 'Client', 'Record', 'string', 'undefined', '2 b', '2-b', '__proto__', HOSTILE]
  const notes = { description: HOSTILE, isDeprecated: true, deprecatedNote: HOSTILE }
  const fields = ['__proto__', 'constructor', 'new', '', HOSTILE]
  const types = Object.fromEntries(typeNames.map((name, at) => [name, object({ [`f${at}`]: STRING }, notes)]))
  types.All = object({
    ...Object.fromEntries(fields.map((key) => [key, { ...STRING, metadata: notes }])),
    at: { type: 'timestamp' },
    pick: { enum: [HOSTILE] },
    union: { discriminator: HOSTILE, mapping: { [HOSTILE]: object({}) } },
  })
  const names = ['delete', 'constructor', '__proto__', 'new.call', 'a', 'a.name', 'a.b-c', '$x', ' ', HOSTILE]
  const procedures = names.map((name, at) => [name, { path: `/p${at}`, response: 'All', ...notes }])
  const { createClient, warnings } = await generate(
    { ...definitionOf(Object.fromEntries(procedures), types), info: { title: HOSTILE, description: '*/' } },
    `import { type class_, createClient, type Date_ } from './client.ts'
    const client = createClient({ baseUrl: '' })
    export const at: Date = (await client.a.name()).at
    export const named: [class_, Date_, string] = [{ f0: '' }, { f1: '' }, (await client.new.call()).new]`,
  )
  expect(warnings).toEqual([])

  const body = JSON.stringify(Object.fromEntries(fields.map((key) => [key, 'sent'])))
  const server = await startBaseServer({ body })
  const failed = []
  const client = createClient({ baseUrl: server.origin, onError: (_, { name }) => failed.push(name) })
  for (const name of names) {
    const procedure = name.split('.')
    const result = await procedure.reduce((group, key) => group[key], client)()
    expect(Object.entries(result).slice(0, 5)).toEqual(fields.map((key) => [key, 'sent']))
    expect(result).toMatchObject({ pick: HOSTILE, union: { [HOSTILE]: HOSTILE } })
  }
  expect(server.seen.map(({ url }) => url)).toEqual(names.map((_, at) => `/p${at}`))
  expect(globalThis).not.toHaveProperty('injected')

  server.reply = { status: 500 }
  await client.constructor.$safe()
  expect(failed).toEqual(['constructor'])
})

test('a name that the client needs itself gains an underscore', async () => {
  const names = ['then', 'then_', 'a.toJSON', '$close']
  const procedures = Object.fromEntries(names.map((name, at) => [name, { path: `/p${at}` }]))
  const { createClient, warnings } = await generate(definitionOf(procedures))
  expect(warnings[0]).toBe('warning: "then" is reserved, so the client has "then_"')

  const { origin, seen } = await startBaseServer()
  const client = await createClient({ baseUrl: origin })
  JSON.stringify(client)
  for (const procedure of [client.then_, client.then__, client.a.toJSON_, client.$close_]) await procedure()
  expect(seen.map(({ url }) => url)).toEqual(['/p0', '/p1', '/p2', '/p3'])
})

test('what cannot be called is reported and left out', async () => {
  const { createClient, warnings } = await generate(
    definitionOf({
      fine: { path: '/fine', method: 'POST', transport: 'HTTP ' },
      'has space': { path: '/space', transports: ['http', 'ws'] },
      duplex: { path: '/duplex', transport: 'ws' },
      radio: { transports: ['udp'] },
      probe: { path: '/probe', method: 'head' },
      item: { path: '/items/:id' },
    }),
  )
  expect(warnings).toEqual([
    'warning: "has space" is called only over http: its name cannot start a message',
    'warning: "duplex" is left out: it has a WebSocket of its own, not calls on a shared connection',
    'warning: "radio" is left out: there is no dispatcher for the transport "udp"',
    'warning: "probe" is left out: its method is "head"',
    'warning: "item" is left out: its path "/items/:id" is not a fixed path from the host',
  ])
  const keys = Object.keys(createClient({ baseUrl: 'http://127.0.0.1' }))
  expect(keys.filter((key) => key[0] !== '$')).toEqual(['fine', 'has space'])
})

test('copies of a type share a name, and another type under its id does not', async () => {
  const author = (book) => object({ books: { elements: book } }, { id: 'Author' })
  const book = (author) => object({ author }, { id: 'Book' })
  const { file } = await generate(
    definitionOf(
      {},
      {
        Author: author(book({ ref: 'Author' })),
        Book: book(author({ ref: 'Book' })),
        Shelf: object({ other: object({ isbn: STRING }, { id: 'Book' }) }),
      },
    ),
    `import type { Shelf } from './client.ts'
    export const shelf: Shelf = { other: { isbn: '' } }`,
  )
  const declared = readFileSync(file, 'utf8').match(/(?<=export interface )\w+/g)
  expect(declared).toEqual(['Author', 'Book', 'Shelf', 'Book_2', 'Client'])
})

test('descriptions and deprecations become doc comments', async () => {
  const old = { path: '/old', description: 'One\n@internal two', isDeprecated: true, deprecationNote: 'Use new' }
  const field = { ...STRING, metadata: { description: 'a/*/b', isDeprecated: true } }
  const { file } = await generate(definitionOf({ old }, { A: object({ field }, { description: 'An A' }) }))
  const source = readFileSync(file, 'utf8')
  expect(source).toContain('/** An A */\nexport interface A {\n  /**\n   * a/*\\/b\n   * @deprecated\n   */\n  field')
  expect(source).toContain('   * One\n   * \\@internal two\n   * @deprecated Use new\n   */\n  readonly old')
})
