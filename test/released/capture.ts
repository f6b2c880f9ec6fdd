// Writes a new folder of samples: node test/released/capture.ts <folder's name> [--released]
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { LATER_SCENARIOS, makeSample, SCENARIOS } from './scenarios.ts'
import { AS_RELEASED, startLaterServer, startServer } from './servers.ts'
import { siteOn } from './site.ts'

const { values, positionals } = parseArgs({ options: { released: { type: 'boolean' } }, allowPositionals: true })
if (positionals.length !== 1) throw new Error('Name the new folder of samples, such as v2')
const folder = join(import.meta.dirname, 'samples', positionals[0])
// This throws if the folder is there, so that no sample is ever written over.
mkdirSync(folder)

const isLater = positionals[0].startsWith('later-')
const server = await (isLater ? startLaterServer() : startServer(values.released ? AS_RELEASED : {}))
try {
  for (const [name, scenario] of Object.entries(isLater ? LATER_SCENARIOS : SCENARIOS)) {
    const site = siteOn(server, name, scenario.topic)
    writeFileSync(join(folder, `${name}.json`), `${JSON.stringify(await makeSample(site, scenario), null, 2)}\n`)
    site.close()
  }
} finally {
  await server.stop()
}
