import { readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { isIdentifier, isVariableDeclaration, type Node } from 'typescript/ast'
import { createFileSystemLayer } from 'typescript/fs'
import { API, type Checker, EmitOnly, type Project, SymbolFlags, type Symbol as TsSymbol } from 'typescript/sync'

export const ROOT = resolve(import.meta.dirname, '../..')
/** Where today's declarations seem to be. They are only ever in memory. */
export const TODAY = join(ROOT, '.declarations')

/** A function, class, constant or type, as the package's `.d.ts` files declare it. */
export interface Declaration {
  /** One for each overload, as the compiler wrote it: with its JSDoc, and that of its members. */
  statements: string[]
  isValue: boolean
  /** The package's other declarations that it refers to. */
  mentions: Declaration[]
}

export interface Declared {
  name: string
  declaration: Declaration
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

const JSDOC = /^\/\*\*(.*?)\*\/\s*/s

/** The text of the JSDoc before a statement, with its tags. */
export function jsDocOf(statement: string): string {
  return (JSDOC.exec(statement)?.[1] ?? '').replace(/^ *\* ?/gm, '').trim()
}

/** A statement without its own JSDoc and its leading `export declare`. Its members keep their JSDoc. */
export function signatureOf(statement: string): string {
  return statement.replace(JSDOC, '').replace(/^(export )?(declare )?/, '')
}

/** Reads `symbol`, and all that it mentions, into `read`. */
function readDeclaration(project: Project, symbol: TsSymbol, read: Map<TsSymbol, Declaration>): Declaration {
  const known = read.get(symbol)
  if (known) return known
  const nodes = statementsOf(project, symbol)
  const statements = nodes.map((node) => node.getSourceFile().text.slice(node.getStart(undefined, true), node.end))
  const declaration: Declaration = { statements, isValue: !!(symbol.flags & SymbolFlags.Value), mentions: [] }
  // Known before its mentions are followed, since they may lead back to it.
  read.set(symbol, declaration)
  for (const mentioned of new Set(nodes.flatMap((node) => [...mentionsIn(project.checker, node)]))) {
    if (mentioned !== symbol) declaration.mentions.push(readDeclaration(project, mentioned, read))
  }
  return declaration
}

/** By name and then by text, so that moving a declaration to another file changes nothing. */
function sorted(names: Declared[]): Declared[] {
  const keyOf = ({ name, declaration }: Declared): string => `${name} ${declaration.statements.map(signatureOf)}`
  return names.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1))
}

export function readPublicApi(files = emitDeclarations()): PublicApi {
  const entryPoints = entryPointsOf(ROOT, TODAY)
  return withProject([...entryPoints.values()], files, (project) => {
    const read = new Map<TsSymbol, Declaration>()
    const namesIn = (file: string): Declared[] =>
      Array.from(exportsOf(project, file), ([name, symbol]) => ({
        name,
        declaration: readDeclaration(project, symbol, read),
      }))
    const exports = new Map(Array.from(entryPoints, ([entry, file]) => [entry, sorted(namesIn(file))]))
    const exported = new Set([...exports.values()].flat().map(({ declaration }) => declaration))
    const all = Array.from(read, ([{ name }, declaration]) => ({ name, declaration }))
    return { exports, referenced: sorted(all.filter(({ declaration }) => !exported.has(declaration))) }
  })
}
