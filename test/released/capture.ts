// The last step of scripts/freeze-release.ts: node test/released/capture.ts <checkout>
// It writes the samples of the newest frozen release, from that release's own code.
import { mkdirSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { recordExamples } from './examples.ts'
import { RELEASES, suitesOf } from './releases.ts'
import { makeSamples } from './samples.ts'

const release = RELEASES.at(-1)
const write = (path, json) => writeFileSync(join(release.folder, path), `${JSON.stringify(json, null, 2)}\n`)
// This throws if the folder is there, so that no sample is ever written over.
mkdirSync(join(release.folder, 'samples'))

for (const suite of suitesOf(release)) {
  for (const [name, sample] of await makeSamples(suite, release)) write(`samples/${name}.json`, sample)
}

const fromCheckout = createRequire(join(process.argv[2], 'package.json'))
const entries = ['edgemux', 'edgemux/client', 'edgemux/describe'].map((entry) => fromCheckout(entry))
write('examples.json', await recordExamples(Object.assign({}, ...entries)))
