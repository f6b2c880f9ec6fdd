import { createRouter, createRpc } from 'edgemux'
import { httpAdapter } from 'edgemux/http'
import * as fc from 'fast-check'
import { expect, test } from 'vitest'
import * as z from 'zod'
import { BinaryReader, frameOf, packBinary, unpackBinary } from '../../src/features/files/binary.ts'
import { filesOnConnection } from '../../src/features/files/connection.ts'
import { fromForm, toForm } from '../../src/features/files/form.ts'
import { SendQueue } from '../../src/features/files/send-queue.ts'
import { attach } from '../../src/messages/bytes/attached.ts'
import { contentOf } from '../../src/messages/bytes/detach.ts'
import { parseMessage } from '../../src/messages/parse.ts'
import { limitsOf } from '../../src/router/limits.ts'
import { MessageReader } from '../../src/transports/multiplex/reader.ts'
import { show } from '../conformance/files/router.ts'
import { check } from './seeds.ts'

const text = fc.string({
  unit: fc.oneof(fc.constantFrom('"', '\r', '\n', '-', '\x1e', '%22'), fc.string({ unit: 'grapheme', maxLength: 1 })),
})
const bytes = fc.uint8Array()
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(text, fc.constant(null), bytes),
    bytes.map(({ buffer }) => buffer),
    fc.tuple(bytes, text, text).map(([content, name, type]) => new File([content], name, { type })),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(fc.oneof(text, fc.constantFrom('__proto__', 'length', '0')), tie('value'), { maxKeys: 3 }),
  ),
}))
const withFiles = value.map((inner) => [inner, new Blob(['x'])])

const binaryOf = async (given, id = '1') => {
  const message = { type: 'CALL', procedure: 'it', id, ...contentOf(given) }
  return new Uint8Array(await packBinary(message, message.files).arrayBuffer())
}

test('a value with files comes out of a binary message and of a form as it went in', async () => {
  const property = fc.asyncProperty(withFiles, async (given) => {
    const { text, files } = unpackBinary(await binaryOf(given))
    expect(await show(attach(JSON.parse(parseMessage(text).body), files))).toEqual(await show(given))
    const sent = contentOf(given)
    const form = await fromForm(await new Response(toForm(sent.body, sent.files)).formData())
    expect(await show(attach(JSON.parse(form.body), form.files))).toEqual(await show(given))
  })
  await check(property, 150)
})

const damages = fc.array(fc.tuple(fc.nat(), fc.option(fc.nat(255))), { minLength: 1, maxLength: 3 })

/** Changes a byte, or cuts the rest off. */
const damage = (whole, [at, byte]) =>
  byte === null || !whole.length ? whole.slice(0, at % (whole.length + 1)) : whole.with(at % whole.length, byte)

test('a damaged frame is taken or refused with a 4xx, and the next is read', async () => {
  const property = fc.asyncProperty(
    withFiles,
    damages,
    fc.option(fc.nat(3), { nil: undefined }),
    async (given, changes, left) => {
      const [taken, codes] = [[], []]
      const limits = limitsOf()
      const reader = new MessageReader(limits, {
        isOpen: () => true,
        take: ({ id }) => taken.push(id),
        refuse: ({ code }) => codes.push(code),
        cancel() {},
      })
      const files = filesOnConnection({ reader, limits, writer: { sendBytes() {} }, hasAgreed: () => true })
      const receive = (frame) => files.takeBytes(frame) || reader.receive(frame)
      receive(changes.reduce(damage, frameOf(await binaryOf(given), left)))
      receive(frameOf(await binaryOf(given, 'next')))
      expect([taken.at(-1), codes.filter((code) => !(code >= 400 && code < 500))]).toEqual(['next', []])
    },
  )
  await check(property, 300)
})

test('a damaged form is never a fault of the server, and reaches no prototype', async () => {
  const params = z.union([z.array(z.unknown()), z.looseObject({ scan: z.file().optional(), n: z.int().optional() })])
  const app = httpAdapter(createRouter({ it: createRpc().procedure({ params, handler() {} }) }))
  const property = fc.asyncProperty(withFiles, fc.boolean(), damages, async (given, isOwn, changes) => {
    const { body, files } = contentOf(given)
    const form = isOwn ? toForm(body, files) : new FormData()
    if (!isOwn)
      for (const [name, field] of [
        ['n', '1'],
        ['scan', given[1]],
        ['__proto__', given[1]],
      ])
        form.append(name, field)
    const whole = new Response(form)
    const init = { method: 'POST', headers: whole.headers, body: changes.reduce(damage, await whole.bytes()) }
    expect([200, 400]).toContain((await app.request('/it', init)).status)
    expect(Object.keys(Object.prototype)).toEqual([])
  })
  await check(property, 200)
})

test("each call's messages arrive once and in order, however long and however late they are acknowledged", async () => {
  const sends = fc.array(fc.tuple(fc.constantFrom('1', '2', undefined), fc.option(fc.nat(9000)), fc.boolean()), {
    maxLength: 12,
  })
  const property = fc.asyncProperty(sends, async (messages) => {
    const arrived = []
    let owed = 0
    const reader = new BinaryReader(() => owed++)
    const queue = new SendQueue({
      pieceLength: () => 1024,
      writeText: (message) => arrived.push(message),
      writeBytes(frame) {
        const binary = reader.add(frame)
        if (binary) arrived.push(parseMessage(unpackBinary(binary).text))
        expect(owed).toBeLessThanOrEqual(4)
      },
      sent() {},
    })
    async function acknowledge() {
      await new Promise(setImmediate)
      if (!owed) return
      owed--
      queue.acknowledged()
    }
    for (const [at, [id, size, waits]] of messages.entries()) {
      const files = size === null ? undefined : [{ path: [], value: new Uint8Array(size) }]
      queue.send({ type: 'EVENT', procedure: 'it', id, body: `${at}`, files })
      if (waits) await acknowledge()
    }
    while (!queue.isIdle) await acknowledge()
    for (const call of ['1', '2', undefined]) {
      const expected = messages.flatMap(([id], at) => (id === call ? `${at}` : []))
      expect(arrived.filter(({ id }) => id === call).map(({ body }) => body)).toEqual(expected)
    }
  })
  await check(property, 100)
})
