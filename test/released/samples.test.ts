import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { RELEASES, SUITES } from './releases.ts'
import { loadSample, makeSamples, scenariosOf } from './samples.ts'
import { startServer } from './servers.ts'
import { siteOn } from './site.ts'

const suites = await Promise.all(SUITES.map(async (suite) => ({ ...suite, scenarios: await scenariosOf(suite) })))
const pathOf = (release, name) => join(release.folder, 'samples', `${name}.json`)

/** Has today's code go on from the samples that `read` gives, by their names. */
function testOpening({ since, scenarios }, names, read) {
  let server
  beforeAll(async () => {
    server = await startServer({ since, bindings: { OPENS_SAMPLES: true } })
  })
  afterAll(() => server.stop())

  test.for(names)('%s', async (name) => {
    const site = siteOn(server, name, scenarios[name])
    onTestFinished(site.close)
    await loadSample(site, read(name))
    await scenarios[name].check(site)
  })
}

for (const release of RELEASES) {
  describe(`today's code goes on from what ${release.commit} stored`, () => {
    test('every sample has a scenario that opens it', () => {
      const names = readdirSync(join(release.folder, 'samples')).map((file) => basename(file, '.json'))
      expect(names).not.toEqual([])
      expect(names.filter((name) => !suites.some(({ scenarios }) => name in scenarios))).toEqual([])
    })

    for (const suite of suites) {
      const names = Object.keys(suite.scenarios).filter((name) => existsSync(pathOf(release, name)))
      const read = (name) => JSON.parse(readFileSync(pathOf(release, name), 'utf8'))
      if (names.length) describe(`in suite ${suite.since}`, () => testOpening(suite, names, read))
    }
  })
}

// So a scenario is tried before it has a sample, and the next release can be frozen.
describe.for(suites)("today's code goes on from what it stores itself, in suite $since", (suite) => {
  let samples
  beforeAll(async () => {
    samples = await makeSamples(suite)
  })
  testOpening(suite, Object.keys(suite.scenarios), (name) => samples.get(name))
})
