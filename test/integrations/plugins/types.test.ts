import { expect, test } from 'vitest'
import { typecheck } from '../../support/typecheck.ts'

test("a plugin's methods are typed from each procedure, and the later wins", async () => {
  expect(await typecheck('test/integrations/plugins/tsconfig.types.json')).toBe('')
})
