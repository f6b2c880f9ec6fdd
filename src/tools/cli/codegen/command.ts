import { statSync } from 'node:fs'
import type { AppDefinition } from '../../describe/app-definition.ts'
import { Failure, UsageFailure } from '../failure.ts'
import { FILE_INTERVAL, runJob } from '../watch.ts'
import { readDefinition } from './definition.ts'
import { type CodeGenerator, loadGenerator } from './generator.ts'
import { isUrl, load, parseJson } from './source.ts'
import { typescriptGenerator } from './typescript.ts'

export interface CodegenOptions {
  out?: string
  header?: string[]
  generator?: string[]
  watch?: boolean
}

const URL_INTERVAL = 1000

function isSameFile(...files: [string, string]): boolean {
  const [a, b] = files.map((file) => statSync(file, { throwIfNoEntry: false, bigint: true }))
  return !!a && a.ino === b?.ino && a.dev === b.dev
}

function checkUsage(source: string, { out, header = [], generator = [], watch }: CodegenOptions): void {
  if (header.length && !isUrl(source)) throw new UsageFailure('--header needs a URL to go to')
  if (out && !isUrl(source) && isSameFile(source, out)) throw new UsageFailure('--out is the definition itself')
  if (generator.includes('')) throw new UsageFailure('--generator needs a file')
  if (out && generator.some((file) => isSameFile(file, out))) throw new UsageFailure('--out is the generator itself')
  if (watch && source === '-') throw new UsageFailure('--watch needs a URL or a file, not standard input')
  if (watch && !out && !generator.length) throw new UsageFailure('--watch needs --out or --generator')
}

/** `edgemux codegen`. Where the client goes to standard output, nothing else does. */
export async function codegen(source: string, options: CodegenOptions): Promise<void> {
  checkUsage(source, options)
  const { out, header = [], generator: files = [], watch = false } = options
  const generators: CodeGenerator[] = out || !files.length ? [typescriptGenerator({ outputFile: out })] : []
  for (const file of files) generators.push(await loadGenerator(file))

  function nameSource(error: unknown): never {
    if (error instanceof Failure) error.message = `${source === '-' ? 'standard input' : source}: ${error.message}`
    throw error
  }

  /** The generators that have yet to run on a text. A retry leaves out those that came before the failure. */
  let owed: { text: string; left: CodeGenerator[] } | undefined

  async function generate(text: string): Promise<void> {
    const json = parseJson(text)
    // No generator is given a definition that is broken.
    readDefinition(json)
    if (owed?.text !== text) owed = { text, left: generators }
    for (const generator of owed.left) {
      await generator.run(json as AppDefinition, watch)
      owed.left = owed.left.slice(1)
    }
    owed = undefined
  }

  const read = (): Promise<string> => load(source, header).catch(nameSource)
  const write = (text: string): Promise<void> => generate(text).catch(nameSource)
  await runJob({ source, interval: isUrl(source) ? URL_INTERVAL : FILE_INTERVAL, read, write }, watch)
}
