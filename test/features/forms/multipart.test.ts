import * as fc from 'fast-check'
import { expect, test } from 'vitest'
import { readMultipart } from '../../../src/features/forms/multipart.ts'

/** Content that comes close to a delimiter. */
const content = fc
  .array(fc.constantFrom('\r', '\n', '-', '--', 'b', 'bx', '\r\n--bx', ' ', 'é'))
  .map((parts) => parts.join(''))
const name = fc.string({ unit: fc.constantFrom('a', ' ', ';', '=', '"', 'é', "'"), minLength: 1 })

test('what the platform writes is read back, and no beginning of it is taken for the whole', async () => {
  const property = fc.asyncProperty(
    fc.array(fc.tuple(name, name, content), { minLength: 1 }),
    fc.nat(),
    async (files, cut) => {
      const form = new FormData()
      for (const [key, filename, text] of files) form.append(key, new File([text], filename))
      const response = new Response(form)
      const [, boundary] = response.headers.get('content-type').split('boundary=')
      const bytes = Buffer.from((await response.text()).replaceAll(boundary, 'bxy'))
      const parts = readMultipart(bytes, 'bxy')
      expect(parts.map((part) => [part.name, part.filename, `${part.content}`])).toEqual(files)
      expect(() => readMultipart(bytes.subarray(0, cut % bytes.lastIndexOf('-')), 'bxy')).toThrow(TypeError)
    },
  )
  await fc.assert(property, { seed: 1 })
})
