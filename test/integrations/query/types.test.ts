import { expect, test } from 'vitest'
import { typecheck } from '../../support/typecheck.ts'

test('the hooks infer data and errors from the options, and refuse wrong params', async () => {
  expect(await typecheck('test/integrations/query/tsconfig.types.json')).toBe('')
})
