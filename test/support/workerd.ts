import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { convertV4MiniflareOptions, Miniflare } from 'miniflare'

export const ROOT = fileURLToPath(new URL('../..', import.meta.url))

/** Bundles a Worker as wrangler would. `entry` is a path from the project's root, and `alias` is esbuild's. */
export async function bundleWorker(entry, alias = {}) {
  const { outputFiles } = await build({
    absWorkingDir: ROOT,
    entryPoints: [entry],
    bundle: true,
    write: false,
    format: 'esm',
    conditions: ['workerd', 'worker', 'browser'],
    external: ['cloudflare:*', 'node:*'],
    tsconfig: 'tsconfig.json',
    // The project `lowest` of vitest.config.ts swaps packages for older ones.
    alias: { ...JSON.parse(process.env.PACKAGE_ALIASES ?? '{}'), ...alias },
  })
  return outputFiles[0].text
}

/**
 * Runs a Worker in workerd on a loopback port. `objects` maps bindings to the SQLite-backed classes that it exports,
 * `alias` goes to the bundler, and the other options go to Miniflare. What the Worker logs is collected in `logs`.
 */
export async function startWorker(entry, { objects = {}, alias, ...options } = {}) {
  const logs = []
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({
      name: 'app',
      host: '127.0.0.1',
      cf: false,
      modules: true,
      script: await bundleWorker(entry, alias),
      compatibilityDate: '2026-12-01',
      compatibilityFlags: ['no_nodejs_compat', 'no_nodejs_compat_v2'],
      durableObjects: Object.fromEntries(
        Object.entries(objects).map(([binding, className]) => [binding, { className, useSQLite: true }]),
      ),
      handleStructuredLogs: (log) => logs.push(log.message),
      ...options,
    }),
  )
  const { origin } = await miniflare.ready
  return { miniflare, origin, logs, stop: () => miniflare.dispose() }
}
