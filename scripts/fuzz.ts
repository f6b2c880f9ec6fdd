// Runs the property tests on new seeds until one fails or the time is up: npm run fuzz [minutes]
import { spawnSync } from 'node:child_process'
import { randomInt } from 'node:crypto'

const minutes = Number(process.argv[2] ?? 10)
if (!(minutes > 0)) throw new Error('Give the number of minutes, as in: npm run fuzz -- 2')

const end = Date.now() + minutes * 60_000
// Silent, because the random tables set off thousands of start-up warnings.
const options = ['--reporter=dot', '--silent=true', '--testTimeout=600000']
const args = ['node_modules/vitest/vitest.mjs', 'run', 'test/properties', ...options]
let rounds = 0

while (Date.now() < end) {
  const env = { ...process.env, FUZZ_SEED: `${randomInt(2 ** 31)}`, FUZZ_SCALE: '20' }
  const { status } = spawnSync(process.execPath, args, { env, stdio: 'inherit' })
  if (status !== 0) {
    console.error(`To see it again: FUZZ_SEED=${env.FUZZ_SEED} FUZZ_SCALE=20 npm run test:all test/properties`)
    process.exit(1)
  }
  console.log(`Round ${++rounds} passed, on seed ${env.FUZZ_SEED}`)
}
