import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { unstable_getDurableObjectClassNameToUseSQLiteMap as classesOf, unstable_readConfig } from 'wrangler'
import { textOf } from '../../docs/examples.ts'
import { ROOT, startWorker } from '../../support/workerd.ts'

const OURS = ['wrangler.toml', 'template/wrangler.toml', 'template-react/wrangler.toml']
const HEAD = 'name = "app"\nmain = "index.ts"\ncompatibility_date = "2026-12-01"\n'
const TOPICS = '[[durable_objects.bindings]]\nname = "TOPICS"\nclass_name = "TopicObject"\n'
const DECLARED = '{ type = "durable-object", storage = "sqlite" }'
const CONFIGS = [
  ...OURS.map((path) => [path, textOf(path)]),
  ['a file with exports', `${HEAD}${TOPICS}[exports]\nTopicObject = ${DECLARED}\n`],
]

const folder = mkdtempSync(join(tmpdir(), 'edgemux-config-'))
afterAll(() => rmSync(folder, { recursive: true }))

/** Has Wrangler read a file, which it must take without a warning. `classes` says of each whether it has SQLite. */
function read(text) {
  const config = join(folder, 'wrangler.toml')
  writeFileSync(config, text)
  const warn = vi.spyOn(console, 'warn')
  try {
    const { durable_objects, migrations, exports } = unstable_readConfig({ config })
    expect(warn.mock.calls).toEqual([])
    const bindings = Object.fromEntries(durable_objects.bindings.map((each) => [each.name, each.class_name]))
    const classes = Object.fromEntries(classesOf(migrations, exports))
    return { bindings, classes, strategy: durable_objects.code_update_strategy }
  } finally {
    warn.mockRestore()
  }
}

const hasExports = (text) => /^\[exports/m.test(text)

test.each(OURS)('%s asks a deploy to restart its objects at once', (path) => {
  expect(read(textOf(path)).strategy).toEqual({ mode: 'immediate' })
})

describe('the lines of an error, pasted at the end', () => {
  const servers = {}
  beforeAll(async () => {
    const OLD = { className: 'Old', useSQLite: false }
    const durableObjects = { OLD, TOPICS: { className: 'TopicObject', useSQLite: true } }
    servers.withTopics = await startWorker('test/platforms/cloudflare/set-up-worker.ts', { durableObjects })
    servers.without = await startWorker('test/platforms/cloudflare/set-up-worker.ts', {
      durableObjects: { OLD, TOPICS: OLD },
    })
    return () => Promise.all(Object.values(servers).map(({ stop }) => stop()))
  })

  describe.each(CONFIGS)('of %s', (_name, config) => {
    test.each([
      ['topic', { NEWS: 'TopicObject' }, 'TopicObject'],
      ['room', { NOTES: 'NotesNotesRoom' }, 'NotesNotesRoom'],
      ['revocation', { REVOKED: 'RevocationObject' }, 'RevocationObject'],
      ['wrong-class', {}, 'TopicsNotesRoom'],
      ['no-sqlite', {}, 'NewName'],
    ])('mend the mistake "%s"', async (mistake, bindings, className) => {
      const { origin } =
        config.includes('TopicObject') || mistake === 'wrong-class' ? servers.withTopics : servers.without
      const message = await (await fetch(`${origin}/${mistake}`)).text()
      const blocks = message.split('\n\nOtherwise:').map((part) => part.slice(part.indexOf('# At the end')))
      const pasted = read(`${config}\n${blocks.at(hasExports(config) ? 0 : -1)}`)
      expect(pasted).toMatchObject({ bindings, classes: { [className]: true } })
    })
  })
})

describe('the blocks of the manual', () => {
  const pages = readdirSync(join(ROOT, 'docs'), { recursive: true }).filter((path) => path.endsWith('.md'))
  const blocks = ['README.md', ...pages.map((page) => `docs/${page}`)].flatMap((page) =>
    Array.from(textOf(page).matchAll(/^```toml\n(.*?)^```$/gms), ([, block], at) => [`${page}, ${at + 1}`, block]),
  )

  /** A file as it would be in a project that lacks what the block adds. */
  const lacking = (config, block) =>
    config
      .replace(/\b(SOCKETS|TOPICS|BOARDS|Sockets|TopicObject)\b/g, 'Other$1')
      .replace(/^\[durable_objects\.code_update_strategy\]\n.*/m, (table) => (block.includes(table) ? '' : table))

  test.each(blocks)('%s is valid where the page puts it', (_name, block) => {
    if (block.startsWith('name =')) return void read(block)
    if (block.startsWith('compatibility_flags')) return void read(`${HEAD}${block}`)
    for (const [, config] of CONFIGS) {
      // Wrangler takes one way of declaring classes in a file, and the pages say so.
      if (hasExports(config + block) && (config + block).includes('[[migrations]]')) continue
      const { bindings, classes } = read(`${lacking(config, block)}\n${block}`)
      for (const className of Object.values(bindings)) expect(classes[className]).toBe(true)
    }
  })
})
