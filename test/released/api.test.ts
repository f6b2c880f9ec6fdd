import { existsSync, globSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { SymbolFlags } from 'typescript/sync'
import { beforeAll, describe, expect, test } from 'vitest'
import { emitDeclarations, entryPointsOf, exportsOf, ROOT, TODAY, withProject } from '../../scripts/api/declarations.ts'
import { createComparer, GIVEN, RECEIVED } from './compare-types.ts'
import { FIRST_RELEASE, RELEASES, suitesOf } from './releases.ts'

/** A version of the package: its entry points, and the folder of its declarations. */
const versionAt = (folder, types) => ({ entries: entryPointsOf(folder, types), types })
const versionOf = ({ folder }) => versionAt(folder, join(folder, 'types'))

const usesOf = (suite) => readFileSync(join(suite.folder, 'uses.ts'), 'utf8')
const pathOfUses = ({ since }, { types }) => join(types, `uses-${since}.ts`)

/** The path and the text of a copy of a suite's uses.ts that imports from `version`. */
function copyOfUses(suite, version) {
  const specifierOf = (_, entry) => JSON.stringify(version.entries.get(entry)?.replace(/d\.ts$/, 'js') ?? '')
  return [pathOfUses(suite, version), usesOf(suite).replace(/'(edgemux[\w/]*)'/g, specifierOf)]
}

/** What a program written against a release would trip over in `later`, whose declarations are `files`. */
function breaksIn(release, later, files) {
  const released = versionOf(release)
  const suites = suitesOf(release)
  const copies = new Map([released, later].flatMap((version) => suites.map((suite) => copyOfUses(suite, version))))
  const roots = [...copies.keys(), ...released.entries.values(), ...later.entries.values()]
  return withProject(roots, new Map([...files, ...copies]), (project) => {
    const { checker, program } = project
    const errors = program.getSemanticDiagnostics([...copies.keys()]).map(({ text }) => text)
    if (errors.length) return errors

    const compare = createComparer(project)
    const ofExports = [...released.entries].flatMap(([entry, file]) => {
      const exported = exportsOf(project, later.entries.get(entry))
      return [...exportsOf(project, file)].flatMap(([name, old]) => {
        const now = exported.get(name)
        if (!now) return [`${entry}: ${name} is gone`]
        if (!(old.flags & SymbolFlags.Value)) return []
        const breaks = compare(checker.getTypeOfSymbol(old), checker.getTypeOfSymbol(now), RECEIVED)
        return breaks.map((text) => `${entry}: ${name}${text}`)
      })
    })
    const ofUses = suites.flatMap((suite) =>
      Object.entries({ Given: GIVEN, Received: RECEIVED }).flatMap(([name, flow]) => {
        const typeIn = (version) =>
          checker.getDeclaredTypeOfSymbol(exportsOf(project, pathOfUses(suite, version)).get(name))
        return compare(typeIn(released), typeIn(later), flow).map((text) => name + text)
      }),
    )
    return [...ofExports, ...ofUses]
  })
}

let today
beforeAll(() => {
  today = emitDeclarations()
})

describe.for(RELEASES)('$commit', (release) => {
  test("today's types accept what its types did", () => {
    expect(breaksIn(release, versionAt(ROOT, TODAY), today)).toEqual([])
  })

  test('every type that it exports is named in a uses.ts', () => {
    const { entries } = versionOf(release)
    const named = new Set(suitesOf(release).flatMap((suite) => usesOf(suite).match(/\b\w+\.\w+/g)))
    const types = withProject([...entries.values()], new Map(), (project) =>
      [...entries].flatMap(([entry, file]) =>
        [...exportsOf(project, file)]
          .filter(([, { flags }]) => !(flags & SymbolFlags.Value))
          .map(([name]) => `${entry.split('/')[1] ?? 'core'}.${name}`),
      ),
    )
    expect(types).toContain('client.ClientOptions')
    expect(types.filter((name) => !named.has(name))).toEqual([])
  })
})

/** A type may come to allow more and to have more members, so what a program says is refused or equal need not stay so. */
const lenient = (program) =>
  program.replaceAll('@ts-expect-error', '@ts-ignore').replaceAll('.toEqualTypeOf<', '.toExtend<')

const programsOf = ({ folder }) => join(folder, 'programs')

test.for(RELEASES.filter((release) => existsSync(programsOf(release))))(
  "the programs of $commit compile against today's source",
  (release) => {
    const paths = globSync(join(programsOf(release), '**/*.ts'))
    const files = new Map(paths.map((path) => [path, lenient(readFileSync(path, 'utf8'))]))
    const errors = withProject(paths, files, ({ program }) => program.getSemanticDiagnostics(paths))
    expect(paths).not.toEqual([])
    expect(errors.map(({ fileName, text }) => `${fileName}: ${text}`)).toEqual([])
  },
)

/** The breaks in a copy of a release's declarations with the given edits. */
function breaksAfter(edits) {
  const { types } = versionOf(FIRST_RELEASE)
  const paths = readdirSync(types, { recursive: true }).filter((path) => path.endsWith('.d.ts'))
  const files = new Map(paths.map((path) => [join(TODAY, path), readFileSync(join(types, path), 'utf8')]))
  for (const [module, from, to] of edits) {
    const path = join(TODAY, `${module}.d.ts`)
    expect(files.get(path)).toContain(from)
    files.set(path, files.get(path).replace(from, to))
  }
  return breaksIn(FIRST_RELEASE, versionAt(FIRST_RELEASE.folder, TODAY), files)
}

test('the comparison lets additions pass', () => {
  const additions = [
    ['client/options', 'restart?: boolean;', 'restart?: boolean | "always"; fresh?: true;'],
    ['client/typed', '$close(): void;', '$close(reason?: string): Promise<void>; $open(): void;'],
    ['router/procedure', 'readonly name: string;', 'readonly name: string; readonly peer: string;'],
    ['router/limits', 'maxDepth: number;', 'maxDepth: number; maxFiles: number;'],
    ['messages/message', "'CALL' |", "'CALL' | 'FILE' |"],
    ['router/router', 'restore(', 'revive('],
  ]
  expect(breaksAfter(additions)).toEqual([])
})

test('the comparison finds each kind of break', () => {
  const edits = [
    ['messages/index', 'export { pathOf }', 'export {}', 'pathOf is gone'],
    ['client/options', 'restart?: boolean;', '', '.restart is gone'],
    ['client/options', 'baseUrl: string | URL', 'baseUrl: string', '.baseUrl no longer takes URL'],
    ['client/options', 'clientVersion?:', 'clientVersion:', '.clientVersion is now required'],
    ['client/options', "'idle' |", "'asleep' |", 'may now be "asleep"'],
    ['client/options', " | 'reconnecting'", '', 'is never "reconnecting" now'],
    ['client/typed', '$close()', '$close(code: number)', '.$close(0) is now required'],
    ['client/dispatcher', 'error(error: unknown)', 'error(error: Error)', '.error(0) was unknown and is Error'],
    ['router/procedure', 'readonly signal:', 'readonly signal?:', '.signal may now be absent'],
    ['router/procedure', 'tags?: readonly string[];', 'tags?: readonly number[];', '.procedure(0).tags'],
    ['router/push-stream', 'maxBuffer?: number;', '', 'pushStream(1).maxBuffer is gone'],
    ['cloudflare/topic', 'Promise<string>', 'Promise<number>', '.publish()<0> was string and is number'],
    ['cloudflare/log', 'maxAge?: number;', '', '.retain.maxAge is gone'],
    ['transports/ws/durable', 'shards?: number;', '', '.durable.shards is gone'],
    ['query/typed', 'mutationKey: Key;', '', '.mutationKey is gone'],
  ]
  const found = breaksAfter(edits).join('\n')
  expect(edits.map((edit) => edit.at(-1)).filter((report) => !found.includes(report))).toEqual([])
})
