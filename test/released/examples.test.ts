import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import * as edgemux from 'edgemux'
import { toOpenApi } from 'edgemux/describe'
import { expect, test } from 'vitest'
import { eventOf } from './event.ts'
import { routerOf } from './examples.ts'
import { RELEASES } from './releases.ts'

const pathOf = ({ folder }) => join(folder, 'examples.json')
const jsonOf = (n) => ({ ...eventOf(n), at: new Date(n).toISOString(), big: `${eventOf(n).big}` })

/** The values of all examples below a part of an OpenAPI document. */
function valuesIn(part) {
  if (typeof part !== 'object' || !part) return []
  const { examples = {}, ...rest } = part
  return [...Object.values(examples).map(({ value }) => value), ...Object.values(rest).flatMap(valuesIn)]
}

test.for(RELEASES.filter((release) => existsSync(pathOf(release))))(
  "today's documents show the examples that $commit recorded",
  (release) => {
    const warnings = []
    const examples = JSON.parse(readFileSync(pathOf(release), 'utf8'))
    const { paths } = toOpenApi(routerOf(edgemux), { examples, onWarning: (warning) => warnings.push(warning) })
    expect(warnings).toEqual([])
    const { requestBody, responses } = paths['/find'].post
    expect(valuesIn(requestBody)).toEqual([{ n: 1 }, { n: 0 }])
    expect(valuesIn(responses[200])).toEqual([jsonOf(1)])
    expect(valuesIn(responses[404])).toMatchObject([{ message: 'Gone', data: { since: jsonOf(5).at } }])
    expect(valuesIn(paths['/weigh'].post.responses[200])).toEqual([{ size: 6 }])
    expect(valuesIn(paths['/follow'])).toContainEqual({ event: 'message', data: jsonOf(2) })
  },
)
