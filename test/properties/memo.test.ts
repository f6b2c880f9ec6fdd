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
const STARTS = ['it\n', 'it\ncontent-type: application/json\n', 'it CLOSE\n', 'ES_EVENT\n', 'it it\n']
const IDS = [
  'req-id: 1\n',
  'req-id: 23\n',
  'req-id: 1',
  'req-id: \n',
  'req-id: 1 \n',
  'req-id: 1\r\n',
  'req-id: \0\n',
  '',
]
const lines = fc.array(fc.constantFrom(...LINES), { maxLength: 3 }).map((some) => some.join(''))

/** Most share their start and their headers with the one before, as only those can be misread. */
const frame = fc.tuple(fc.constantFrom(...STARTS), lines).chain(([start, headers]) => {
  const mostly = (usual, other) => fc.oneof({ weight: 3, arbitrary: fc.constant(usual) }, other)
  const parts = [
    mostly(start, fc.constantFrom(...STARTS)),
    fc.constantFrom(...IDS),
    mostly(headers, lines),
    mostly('\n', lines),
    lines,
  ]
  return fc.array(
    fc.tuple(...parts).map((texts) => `ARRIRPC/0.0.8 ${texts.join('')}`),
    { minLength: 2, maxLength: 8 },
  )
})

test('messages that share a memo are read as each would be alone', () => {
  const property = fc.property(frame, (texts) => {
    const memo = {}
    expect(texts.map((one) => parseMessage(one, memo))).toEqual(texts.map((one) => parseMessage(one)))
  })
  return check(property, 2000)
})
