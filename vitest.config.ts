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

/** Each kind has a script, and `npm test` is the last. A file is of the first kind that lists it. */
const KINDS = {
  package: ['package/*', 'transports/hosts/*', 'tools/describe/generators', 'tools/readers/postman'],
  browser: [
    'example/*',
    'client/browser/*',
    'features/*/browser',
    'conformance/files/forms',
    'tools/explorer/page',
    'tools/readers/explorer',
  ],
  released: ['released/**/*'],
  slow: [
    'platforms/cloudflare/**/*',
    'platforms/local/directory',
    'state/*/model',
    'transports/links/silence',
    'client/{slow-link,full-socket}',
    'transports/{unread-bodies,compatibility}',
    'conformance/{life,credit}/*',
    'state/rooms/{later-work,drizzle-kit}',
    'state/revocation/*',
    'features/bodies/r2',
    'schema/hostile',
    'properties/*',
  ],
  tools: ['tools/**/*', 'docs/**/*', 'types/*', 'budgets/*', 'integrations/*/types', 'imports'],
  quick: ['**/*'],
}

const filesOf = (names: string[]): string[] => names.map((name) => `test/${name}.test.ts`)
const kinds = Object.entries(KINDS).map(([name, names], at, all) => ({
  extends: true as const,
  test: {
    name,
    include: filesOf(names),
    exclude: ['**/node_modules/**', ...all.slice(0, at).flatMap(([, earlier]) => filesOf(earlier))],
  },
}))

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
      ...kinds,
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
