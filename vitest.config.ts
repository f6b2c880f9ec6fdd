import { defineConfig } from 'vitest/config'

/** The oldest Zod and Hono that `peerDependencies` allow, installed under these names. */
const LOWEST = { zod: 'zod-lowest', hono: 'hono-lowest' }

const standIn = (name: string): string => `${import.meta.dirname}/test/platforms/local/stand-ins/${name}.ts`
/** With these, the tests of state run a second time, on the local platform. */
const STAND_INS = {
  'edgemux/cloudflare': standIn('cloudflare'),
  'cloudflare:workers': standIn('cloudflare'),
  'edgemux/ws': standIn('ws'),
}

export default defineConfig({
  resolve: { tsconfigPaths: true },
  test: {
    env: { WRANGLER_SEND_METRICS: 'false', CLOUDFLARE_CF_FETCH_ENABLED: 'false' },
    // Generous, since these only bound a failure: tests wait for conditions, not for time.
    testTimeout: 60_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 20_000, interval: 20 } },
    maxWorkers: 2,
    projects: [
      { extends: true, test: { name: 'latest', include: ['test/**/*.test.ts'] } },
      {
        extends: true,
        resolve: { alias: STAND_INS },
        test: { name: 'local', include: ['test/state/**/*.test.ts'], env: { PLATFORM: 'local' } },
      },
      {
        extends: true,
        resolve: { alias: LOWEST },
        test: {
          name: 'lowest',
          include: [
            'test/lowest.test.ts',
            'test/conformance/**/*.test.ts',
            'test/schema/{checks,hostile,params,queries}.test.ts',
            'test/properties/{decoders,values}.test.ts',
            'test/transports/{http,ws}.test.ts',
          ],
          env: { PACKAGE_ALIASES: JSON.stringify(LOWEST) },
        },
      },
    ],
  },
})
