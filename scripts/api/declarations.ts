import { readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { isIdentifier, isVariableDeclaration, type Node } from 'typescript/ast'
import { createFileSystemLayer } from 'typescript/fs'
import { API, type Checker, EmitOnly, type Project, SymbolFlags, type Symbol as TsSymbol } from 'typescript/sync'

export const ROOT = resolve(import.meta.dirname, '../..')
/** Where today's declarations seem to be. They are only ever in memory. */
export const TODAY = join(ROOT, '.declarations')

/** A name as the package's `.d.ts` files declare it. */
export interface Declared {
  name: string
  /** One for each overload, as the compiler wrote it: with its JSDoc, and that of its members. */
  declarations: string[]
}

export interface PublicApi {
  /** By entry point. */
  exports: Map<string, Declared[]>
  /** What those declarations refer to and no entry point exports. */
  referenced: Declared[]
}

/** The declaration file of each entry point of the package in `folder`, if its `dist` were at `dist`. */
export function entryPointsOf(folder: string, dist: string): Map<string, string> {
  const { exports } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
  return new Map(
    Object.entries<{ types?: string }>(exports).flatMap(([path, { types }]) =>
      types ? [[`edgemux${path.slice(1)}`, join(dist, types.replace('./dist', ''))] as const] : [],
    ),
  )
}

/** The `.d.ts` files that a build would write for today's source, by their paths under `TODAY`. */
export function emitDeclarations(): Map<string, string> {
  const api = new API({ cwd: ROOT })
  try {
    const { fileNames, options } = api.parseConfigFile(join(ROOT, 'tsconfig.build.json'))
    const { outputFiles } = api.createProgram(fileNames, { ...options, outDir: TODAY }).emitToString(EmitOnly.OnlyDts)
    return new Map(Array.from(outputFiles, ([path, { text }]) => [path, text]))
  } finally {
    api.close()
  }
}

/** Lends `use` a project of the files `roots`, which sees `files` in place of what is on disk. */
export function withProject<T>(roots: string[], files: Map<string, string>, use: (project: Project) => T): T {
  const api = new API({ cwd: ROOT })
  try {
    const config = join(TODAY, 'tsconfig.json')
    const settings = JSON.stringify({ extends: '../tsconfig.json', files: roots, include: [] })
    const fileSystem = createFileSystemLayer([...files, [config, settings]])
    const project = api.createSnapshot({ openProjects: [config], fileSystem }).getConfiguredProject(config)
    if (!project) throw new Error('The compiler did not open the declarations')
    return use(project)
  } finally {
    api.close()
  }
}

function targetOf(checker: Checker, symbol: TsSymbol): TsSymbol {
  return symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol
}

/** What a module exports, by the name under which it does. */
export function exportsOf({ checker }: Project, file: string): Map<string, TsSymbol> {
  const module = checker.getSymbolOfSourceFile(file)
  const symbols = module ? checker.getExportsOfModule(module) : []
  return new Map(symbols.map((symbol) => [symbol.name, targetOf(checker, symbol)]))
}

const NAMED = SymbolFlags.Interface | SymbolFlags.TypeAlias | SymbolFlags.Class | SymbolFlags.Function

function statementsOf(project: Project, symbol: TsSymbol): Node[] {
  const nodes = symbol.declarations.flatMap((handle) => handle.resolve(project) ?? [])
  return nodes.map((node) => (isVariableDeclaration(node) ? node.parent.parent : node))
}

/** The package's own top-level names that `node` mentions. */
function* mentionsIn(checker: Checker, node: Node): Generator<TsSymbol> {
  for (const child of node.childrenIter()) yield* mentionsIn(checker, child)
  const found = isIdentifier(node) && checker.getSymbolAtLocation(node)
  if (!found) return
  const symbol = targetOf(checker, found)
  const isOwn = symbol.declarations.some(({ path }) => path.includes('/.declarations/'))
  if (isOwn && symbol.flags & (NAMED | SymbolFlags.BlockScopedVariable)) yield symbol
}

/** Sorted by name and then by text, so that moving a declaration to another file changes nothing. */
function declared(project: Project, symbols: Iterable<readonly [string, TsSymbol]>): Declared[] {
  const textOf = (node: Node): string => node.getSourceFile().text.slice(node.getStart(undefined, true), node.end)
  const keyOf = ({ name, declarations }: Declared): string => `${name} ${declarations.map(signatureOf)}`
  return Array.from(symbols, ([name, symbol]) => ({
    name,
    declarations: statementsOf(project, symbol).map(textOf),
  })).sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1))
}

/** A declaration without its comments and its leading `export declare`. */
export function signatureOf(declaration: string): string {
  return declaration.replace(/^ *\/\*\*.*?\*\/\s*?\n/gms, '').replace(/^(export )?(declare )?/, '')
}

export function readPublicApi(files = emitDeclarations()): PublicApi {
  const entryPoints = entryPointsOf(ROOT, TODAY)
  return withProject([...entryPoints.values()], files, (project) => {
    const entries = Array.from(entryPoints, ([entry, file]) => [entry, exportsOf(project, file)] as const)
    const exported = new Set(entries.flatMap(([, symbols]) => [...symbols.values()]))
    const reached = new Set(exported)
    // A Set's loop also visits what is added on the way.
    for (const symbol of reached) {
      for (const statement of statementsOf(project, symbol)) {
        for (const mentioned of mentionsIn(project.checker, statement)) reached.add(mentioned)
      }
    }
    const others = [...reached]
      .filter((symbol) => !exported.has(symbol))
      .map((symbol) => [symbol.name, symbol] as const)
    return {
      exports: new Map(entries.map(([entry, symbols]) => [entry, declared(project, symbols)])),
      referenced: declared(project, others),
    }
  })
}
