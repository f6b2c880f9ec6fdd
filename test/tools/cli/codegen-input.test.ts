import { lstatSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { readDefinition } from '../../../src/tools/cli/codegen/definition.ts'
import { writeClient } from '../../../src/tools/cli/codegen/emit.ts'
import { parseJson } from '../../../src/tools/cli/codegen/source.ts'
import { startBaseServer } from './base-server.ts'
import { definitionOf, edgemux, scratch } from './command.ts'

const clientOf = (json) => writeClient(readDefinition(parseJson(json)))
const withType = (type) => definitionOf({ get: { path: '/get', response: 'A' } }, { A: { properties: { a: type } } })
const sample = JSON.stringify(withType({ type: 'string', metadata: { description: 'Café ☕' } }), null, 2)

describe('a definition reads the same', () => {
  test.for([
    ['as UTF-8', Buffer.from(sample)],
    ['with a byte-order mark and \\r\\n', Buffer.from(`\ufeff${sample.replaceAll('\n', '\r\n')}`)],
    ['as UTF-16LE', Buffer.from(`\ufeff${sample}`, 'utf16le')],
    ['as UTF-16BE', Buffer.from(`\ufeff${sample}`, 'utf16le').swap16()],
  ])('%s', async ([, bytes]) => {
    const cwd = scratch()
    writeFileSync(join(cwd, 'app.json'), bytes)
    expect(await edgemux(['codegen', 'app.json'], { cwd })).toEqual({ code: 0, stdout: clientOf(sample), stderr: '' })
  })

  test('from a URL, which gets the given headers', async () => {
    const { origin, seen } = await startBaseServer({ body: sample })
    const { stdout } = await edgemux(['codegen', `${origin}/__definition`, '-H', 'Authorization: Bearer a:b'])
    expect(stdout).toBe(clientOf(sample))
    expect(seen).toMatchObject([{ url: '/__definition', headers: { authorization: 'Bearer a:b' } }])
  })

  test('in the spelling of 0.0.7', () => {
    const old = { ...withType({ properties: {}, nullable: true, strict: true }), schemaVersion: '0.0.7' }
    const current = withType({ properties: {}, isNullable: true, isStrict: true })
    expect(clientOf(JSON.stringify(old))).toBe(clientOf(JSON.stringify(current)))
    expect(clientOf(JSON.stringify(old))).toContain('| null')
  })
})

describe('a broken definition is refused with its place', () => {
  const deep = Array.from({ length: 300 }).reduce((elements) => ({ elements }), {})
  test.for([
    ['', 'It is empty'],
    ['<!doctype html>', 'a web page'],
    ['{\n  "a": 1,\n}', 'unexpected "}" at line 3, column 1'],
    ['{\r\n  "a": nope\r\n}', 'unexpected "o" at line 2, column 9'],
    ['{\n  "a": [1, “b”]}', 'unexpected "“" at line 2, column 12'],
    ['{"a": "b', 'cut short at line 1, column 9'],
    ['{} {}', 'unexpected "{" at line 1, column 4'],
    [[], 'At the top level: expected an object, found a list'],
    [{ openapi: '3.1.0' }, 'an OpenAPI document'],
    [{ schemaVersion: '0.0.9' }, 'At schemaVersion: expected "0.0.7" or "0.0.8", found "0.0.9"'],
    [{ schemaVersion: '0.0.8' }, 'At procedures: expected an object, found nothing'],
    [definitionOf({ 'a.b': {} }), 'At procedures["a.b"].path: expected a string'],
    [
      definitionOf({ a: { path: '/a', params: 'toString' } }),
      'At procedures.a.params: "definitions" has no "toString"',
    ],
    [definitionOf({ a: { transports: ['ws', 1] } }), 'At procedures.a.transports[1]: expected a string, found 1'],
    [withType('string'), 'At definitions.A.properties.a: expected an object'],
    [withType({ type: 'uuid' }), 'At definitions.A.properties.a.type: expected one of'],
    [withType({ type: 'string', isNullable: 'yes' }), 'a.isNullable: expected true or false'],
    [withType({ type: 'string', enum: ['a'] }), 'a: a type has either "type" or "enum"'],
    [withType({ enum: [] }), 'a.enum: an enum needs a value'],
    [withType({ ref: 'B' }), 'a.ref: no type is named "B"'],
    [withType({ ref: 'A' }), 'At definitions.A: no value has this type'],
    [withType({ discriminator: 'kind', mapping: { x: { type: 'string' } } }), 'a.mapping.x: a variant is an object'],
    [withType(deep), 'At definitions.A: it is nested more than 200 levels deep'],
  ])('%$: %1', ([input, message]) => {
    expect(() => clientOf(typeof input === 'string' ? input : JSON.stringify(input))).toThrow(message)
  })
})

describe('the old output is left intact', () => {
  async function attempt(source, content?) {
    const cwd = scratch()
    writeFileSync(join(cwd, 'client.ts'), 'old')
    if (content) writeFileSync(join(cwd, source), content)
    const before = readdirSync(cwd)
    const { code, stdout, stderr } = await edgemux(['codegen', source, '--out', 'client.ts'], { cwd })
    expect([readFileSync(join(cwd, 'client.ts'), 'utf8'), readdirSync(cwd), stdout]).toEqual(['old', before, ''])
    return `${code} ${stderr}`
  }

  test('after a bad file', async () => {
    expect(await attempt('app.json', sample.slice(0, -1))).toMatch(/^1 edgemux: app.json: The JSON is cut short.*\n$/)
    expect(await attempt('app.json', Buffer.from('"Café"', 'latin1'))).toMatch(
      /^1 .*line 1, column 5: save it as UTF-8/,
    )
    expect(await attempt('missing.json')).toMatch(/^1 edgemux: missing.json: There is no such file/)
    expect(await attempt('./client.ts')).toMatch(/^2 .*the definition itself/)
  })

  test('after a refusal', async () => {
    const server = await startBaseServer({ status: 404, body: sample })
    expect(await attempt(server.origin)).toMatch(/^1 .*answered 404.*__definition/)
    server.reply.status = 401
    expect(await attempt(server.origin)).toMatch(/^1 .*answered 401.*--header/)
  })
})

test('--out makes folders, and writes through a link', async () => {
  const cwd = scratch()
  await edgemux(['codegen', '-', '-o', 'src/api/client.ts'], { cwd, input: JSON.stringify(definitionOf({})) })
  symlinkSync('src/api/client.ts', join(cwd, 'link.ts'))
  const { stdout } = await edgemux(['codegen', '-', '-o', 'link.ts'], { cwd, input: sample })
  expect(stdout).toBe('Wrote link.ts with 1 procedure\n')
  expect(readFileSync(join(cwd, 'src/api/client.ts'), 'utf8')).toBe(clientOf(sample))
  expect(lstatSync(join(cwd, 'link.ts')).isSymbolicLink()).toBe(true)
})

describe('--out', () => {
  const HEADER = '// Written by `edgemux codegen`. Change the app and run that again, rather than edit this file.\n'

  async function writeOver(old) {
    const cwd = scratch()
    writeFileSync(join(cwd, 'client.ts'), old)
    const result = await edgemux(['codegen', '-', '-o', 'client.ts'], { cwd, input: sample })
    return { ...result, text: readFileSync(join(cwd, 'client.ts'), 'utf8') }
  }

  test.for([
    ['an empty file', '\n'],
    ['a client of edgemux 0.1.0', HEADER],
    ['one whose header was moved and rewrapped', '// MIT\n/* Written by `edgemux\n * codegen`. */'],
    ['one whose header was removed', clientOf(sample).replace(HEADER, '')],
    ['one that a shell saved as UTF-16', Buffer.from(`\ufeff${HEADER}`, 'utf16le')],
  ])('replaces %s', async ([, old]) => {
    expect(await writeOver(old)).toMatchObject({ code: 0, text: clientOf(sample) })
  })

  test('refuses a file that codegen did not write', async () => {
    const text = '// Wraps what edgemux codegen writes.\n'
    const stderr = expect.stringContaining('client.ts was not written by edgemux codegen')
    expect(await writeOver(text)).toMatchObject({ code: 1, stderr, text })
  })
})
