import { describe, expect, test } from 'vitest'
import { startApp, unique } from '../../state/app.ts'

const FLAG = 'enhanced_error_serialization'

describe.each([
  ['2026-04-20', [], 500, 1],
  ['2026-04-20', [FLAG], 409, 0],
  ['2026-04-21', [], 409, 0],
])('on %s with the flags %j', (compatibilityDate, compatibilityFlags, code, warnings) => {
  const app = startApp({ compatibilityDate, compatibilityFlags })

  test(`a topic's refusal arrives as ${code}, with ${warnings} warnings`, async () => {
    const key = unique()
    await app.http.closeKey({ key })
    await expect(app.http.publish({ key, event: { n: 1 } })).rejects.toMatchObject({ code })
    await expect.poll(() => app.server.logs.filter((line) => line.includes(FLAG))).toHaveLength(warnings)
  })
})
