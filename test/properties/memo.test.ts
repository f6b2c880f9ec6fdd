import * as fc from 'fast-check'
import { expect, test } from 'vitest'
import { parseMessage } from '../../src/messages/parse.ts'
import { check } from './seeds.ts'

const LINES = [
  'a: 1\n',
  'a: 1',
  'a: 12\n',
  '__proto__: x\n',
  'req-id: 1\n',
  'Req-Id: 2\n',
  'bad\n',
  '\n',
  '\r\n',
  ' \n',
  '{}',
]
const text = fc.array(fc.constantFrom(...LINES), { maxLength: 5 }).map((lines) => `ARRIRPC/0.0.8 it\n${lines.join('')}`)

test('messages that share a memo are read as each would be alone', () => {
  const property = fc.property(fc.array(text, { minLength: 2, maxLength: 8 }), (texts) => {
    const memo = {}
    expect(texts.map((one) => parseMessage(one, memo))).toEqual(texts.map((one) => parseMessage(one)))
  })
  return check(property, 2000)
})
